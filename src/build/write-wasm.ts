import { writeFileSync } from "node:fs";
import { binaryTemplates } from "./assemble-wasm.js";

for (const [path, text] of await binaryTemplates()) writeFileSync(path, text);
