import { parseBase64 } from "../values/binary.js";
import { SCAN_BINARY } from "./scan-binary.js";
import type { Scanner } from "./scanner.js";

interface ScanExports extends Omit<Scanner, "resize"> {
  memory: { buffer: ArrayBuffer; grow(pages: number): number };
  marks: { value: number };
  picks: { value: number };
}

/** Declared here because neither the ES nor the Node types have it. */
interface WasmHost {
  WebAssembly: {
    Module: new (binary: Uint8Array) => object;
    Instance: new (module: object) => { exports: ScanExports };
  };
}

let compiledScan: object | undefined;

/** The scanner in WebAssembly SIMD, or undefined where that is missing or forbidden. */
export function simdScanner(): Scanner | undefined {
  try {
    const { Module, Instance } = (globalThis as unknown as WasmHost).WebAssembly;
    compiledScan ??= new Module(parseBase64(SCAN_BINARY)!);
    const { memory, marks, picks, ...searches } = new Instance(compiledScan).exports;
    return {
      ...searches,
      resize(size, marksAt, picksAt) {
        // Growing detaches the buffer, after which V8 checks every typed array access in the process. So the
        // memory starts large enough for ordinary records.
        if (size > memory.buffer.byteLength)
          memory.grow(Math.ceil((size - memory.buffer.byteLength) / 65536));
        [marks.value, picks.value] = [marksAt, picksAt];
        return memory.buffer;
      },
    };
  } catch {
    return undefined;
  }
}
