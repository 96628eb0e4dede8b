import { loadKernels, type KernelImports } from "../kernels.js";
import { SCAN_BINARY } from "./scan-binary.js";
import type { Scanner } from "./scanner.js";

/**
 * Growing a memory detaches its buffer, after which V8 checks every typed array access in the process. So the first has
 * room to spare. Each also counts towards the next garbage collection, so later ones start at what has been needed.
 */
const FIRST_MEMORY_SIZE = 16 * 1024 * 1024;
let neededMemorySize = 0;

/** The scanner in WebAssembly SIMD, or undefined where that is missing or forbidden. */
export function simdScanner(wantedSize = 0): Scanner | undefined {
  const exports = loadKernels<Omit<Scanner, "resize"> & KernelImports>(
    SCAN_BINARY,
    neededMemorySize || Math.max(wantedSize, FIRST_MEMORY_SIZE),
  );
  if (!exports) return undefined;
  const { memory, marks, picks, ...searches } = exports;
  return {
    ...searches,
    wasm: exports,
    resize(size, marksAt, picksAt) {
      neededMemorySize = Math.min(Math.max(neededMemorySize, size), FIRST_MEMORY_SIZE);
      if (size > memory.buffer.byteLength) memory.grow(Math.ceil((size - memory.buffer.byteLength) / 65536));
      [marks.value, picks.value] = [marksAt, picksAt];
      return memory.buffer;
    },
  };
}
