import loadWabt from "wabt";

/** The text of templates/bytes/scan-binary.ts for the given WebAssembly source. */
export async function scanBinaryModule(wat: string): Promise<string> {
  const module = (await loadWabt()).parseWat("scan.wat", wat, { simd: true, mutable_globals: true });
  module.validate();
  const rows = Buffer.from(module.toBinary({}).buffer)
    .toString("base64")
    .match(/.{1,100}/g)!;
  return [
    "/** The delimiter scan as WebAssembly, assembled from rowkiln's templates/bytes/scan.wat. */",
    "export const SCAN_BINARY =",
    `${rows.map((row) => `  "${row}"`).join(" +\n")};\n`,
  ].join("\n");
}
