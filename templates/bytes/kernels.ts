import { parseBase64 } from "../values/binary.js";

/** What scan.wat shares with other kernels: its memory and the addresses of the two lists, beside its functions. */
export interface KernelImports {
  readonly memory: { readonly buffer: ArrayBuffer; grow(pages: number): number };
  readonly marks: { value: number };
  readonly picks: { value: number };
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
 * works in the memory that the scanner exports.
 */
export function loadKernels<Exports>(binary: string, scanner?: KernelImports): Exports | undefined {
  try {
    const { Module, Instance } = (globalThis as unknown as WasmHost).WebAssembly;
    if (!compiledKernels.has(binary)) compiledKernels.set(binary, new Module(parseBase64(binary)!));
    return new Instance(compiledKernels.get(binary)!, { scanner }).exports as Exports;
  } catch {
    return undefined;
  }
}
