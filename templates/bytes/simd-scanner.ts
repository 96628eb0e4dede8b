import { loadKernels, type KernelImports } from "./kernels.js";
import { SCAN_BINARY } from "./scan-binary.js";
import type { Scanner } from "./scanner.js";

/** The scanner in WebAssembly SIMD, or undefined where that is missing or forbidden. */
export function simdScanner(): Scanner | undefined {
  const exports = loadKernels<Omit<Scanner, "resize"> & KernelImports>(SCAN_BINARY);
  if (!exports) return undefined;
  const { memory, marks, picks, ...searches } = exports;
  return {
    ...searches,
    wasm: exports,
    resize(size, marksAt, picksAt) {
      // Growing detaches the buffer, after which V8 checks every typed array access in the process. So the
      // memory starts large enough for ordinary records.
      if (size > memory.buffer.byteLength) memory.grow(Math.ceil((size - memory.buffer.byteLength) / 65536));
      [marks.value, picks.value] = [marksAt, picksAt];
      return memory.buffer;
    },
  };
}
