import { ts } from "ts-morph";
import { print, type Style } from "./print.js";

const COMPILER_OPTIONS = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ES2022 };

/** A generated module as JavaScript and its declarations, by extension. Both keep the module's header. */
export async function toJavaScriptFiles(
  module: string,
  style: Style,
): Promise<Record<".js" | ".d.ts", string>> {
  const header = /^(?:\/\/.*\r?\n)*/.exec(module)![0];
  // TypeScript drops blank lines, so comments stand in for them meanwhile.
  const body = module.slice(header.length).replace(/(?<=\n)\r?\n/g, "//-\n");
  const finish = ({ outputText }: ts.TranspileOutput): Promise<string> =>
    print(`${header}\n${outputText.replace(/^\s*\/\/-$/gm, "")}`, style);
  return {
    ".js": await finish(ts.transpileModule(body, { compilerOptions: COMPILER_OPTIONS })),
    ".d.ts": await finish(ts.transpileDeclaration(body, { compilerOptions: COMPILER_OPTIONS })),
  };
}
