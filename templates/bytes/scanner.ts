import { parseBase64 } from "../values/binary.js";
import { SCAN_BINARY } from "./scan-binary.js";

/** Finds bytes in its own memory. Each search covers `start` up to `end`, and gives `end` if it finds nothing. */
export interface Scanner {
  /** Makes the memory at least `size` bytes, keeping what it holds. `list` will write from byte `marksAt`. */
  resize(size: number, marksAt: number): ArrayBuffer;
  find(start: number, end: number, byte: number): number;
  findEither(start: number, end: number, one: number, other: number): number;
  findNonAscii(start: number, end: number): number;
  /** Lists where each piece ends: every position of `byte`, and then `end`. Gives the number of pieces. */
  list(start: number, end: number, byte: number): number;
}

export function plainScanner(): Scanner {
  let bytes = new Uint8Array(0);
  let marks = new Int32Array(0);
  return {
    resize(size, marksAt) {
      const memory = new ArrayBuffer(size);
      new Uint8Array(memory).set(bytes);
      bytes = new Uint8Array(memory);
      marks = new Int32Array(memory, marksAt);
      return memory;
    },
    find(start, end, byte) {
      for (let at = start; at < end; at++) if (bytes[at] === byte) return at;
      return end;
    },
    findEither(start, end, one, other) {
      for (let at = start; at < end; at++) if (bytes[at] === one || bytes[at] === other) return at;
      return end;
    },
    findNonAscii(start, end) {
      for (let at = start; at < end; at++) if (bytes[at]! > 0x7f) return at;
      return end;
    },
    list(start, end, byte) {
      let count = 0;
      for (let at = start; at < end; at++) if (bytes[at] === byte) marks[count++] = at;
      marks[count] = end;
      return count + 1;
    },
  };
}

interface ScanExports extends Omit<Scanner, "resize"> {
  memory: { buffer: ArrayBuffer; grow(pages: number): number };
  marks: { value: number };
}

/** Declared here because neither the ES nor the Node types have it. */
interface WasmHost {
  WebAssembly: {
    Module: new (binary: Uint8Array) => object;
    Instance: new (module: object) => { exports: ScanExports };
  };
}

let compiledScan: object | undefined;

/** The same scan in WebAssembly SIMD, or undefined where that is missing or forbidden. */
export function simdScanner(): Scanner | undefined {
  try {
    const { Module, Instance } = (globalThis as unknown as WasmHost).WebAssembly;
    compiledScan ??= new Module(parseBase64(SCAN_BINARY)!);
    const { memory, marks, ...searches } = new Instance(compiledScan).exports;
    return {
      ...searches,
      resize(size, marksAt) {
        memory.grow(Math.max(0, Math.ceil((size - memory.buffer.byteLength) / 65536)));
        marks.value = marksAt;
        return memory.buffer;
      },
    };
  } catch {
    return undefined;
  }
}
