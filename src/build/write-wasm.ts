import { readFileSync, writeFileSync } from "node:fs";
import { scanBinaryModule } from "./assemble-wasm.js";

writeFileSync(
  "templates/bytes/scan-binary.ts",
  await scanBinaryModule(readFileSync("templates/bytes/scan.wat", "utf8")),
);
