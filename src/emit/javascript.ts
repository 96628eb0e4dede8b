import { ts } from "ts-morph";
import { LINT_SETTING } from "./lint-setting.js";
import { print, type Style } from "./print.js";

const OPTIONS = { compilerOptions: { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ES2022 } };

/** A generated file as JavaScript, or as its declarations. Both keep its header. */
export function transpile(text: string, extension: ".js" | ".d.ts", style: Style): Promise<string> {
  const header = /^(?:\/\/.*\r?\n)*/.exec(text)![0];
  // TypeScript drops blank lines, so comments stand in for them meanwhile.
  const body = text
    .slice(header.length)
    .replace(LINT_SETTING, "")
    .trimStart()
    .replace(/(?<=\n)\r?\n/g, "//-\n");
  const { outputText } = (extension === ".js" ? ts.transpileModule : ts.transpileDeclaration)(body, OPTIONS);
  return print(`${header}\n${outputText.replace(/^\s*\/\/-$/gm, "")}`, style);
}
