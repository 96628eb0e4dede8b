import { parseBase64 } from "../values/binary.js";

export interface WasmMemory {
  readonly buffer: ArrayBuffer;
  grow(pages: number): number;
}

/** Declared here because neither the ES nor the Node types have it. */
interface WasmHost {
  WebAssembly: {
    Module: new (binary: Uint8Array) => object;
    Instance: new (module: object, imports: object) => { exports: unknown };
  };
}

const compiledKernels = new Map<string, object>();

/**
 * The exports of a .wat file, or undefined where WebAssembly SIMD is missing or forbidden. Each file but scan.wat
 * works in the scanner's memory: `(import "scanner" "memory" (memory 1))`.
 */
export function loadKernels<Exports>(binary: string, memory?: WasmMemory): Exports | undefined {
  try {
    const { Module, Instance } = (globalThis as unknown as WasmHost).WebAssembly;
    if (!compiledKernels.has(binary)) compiledKernels.set(binary, new Module(parseBase64(binary)!));
    return new Instance(compiledKernels.get(binary)!, { scanner: { memory } }).exports as Exports;
  } catch {
    return undefined;
  }
}
