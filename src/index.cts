// The entry for `require`. Node loads an ES module that way by itself, but TypeScript's `node16` mode wants CommonJS types.
import type * as Library from "./index.js" with { "resolution-mode": "import" };

const rowkiln = require("./index.mjs") as typeof Library;

declare namespace rowkiln {
  type CompileOptions = Library.CompileOptions;
  type CompileResult = Library.CompileResult;
  type Diagnostic = Library.Diagnostic;
}

export = rowkiln;
