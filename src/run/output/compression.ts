type Compress = (chunk: Uint8Array) => Uint8Array;

const ZSTD_NAME = /\.zstd?$/i;
let zstd: Compress | undefined;

/** Sinks are synchronous, and the zstd library loads asynchronously. So a run calls this first, with all that it writes. */
export async function loadCompressors(paths: readonly string[]): Promise<void> {
  if (zstd || !paths.some((path) => ZSTD_NAME.test(path))) return;
  const library = await (await import("@hpcc-js/wasm-zstd")).Zstd.load();
  zstd = (chunk) => library.compress(chunk);
}

/** The compression that a file's name asks for. */
export function compressorFor(path: string): Compress | undefined {
  if (/\.gz$/i.test(path)) return process.getBuiltinModule("node:zlib").gzipSync;
  return ZSTD_NAME.test(path) ? zstd : undefined;
}
