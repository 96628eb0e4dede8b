import { Project, StructureKind, type StatementStructures } from "ts-morph";
import { propertyName } from "../code/fragment.js";
import { helpersIn, render } from "../code/print.js";
import type { Declaration } from "./declaration.js";
import { helpersReachedFrom, MODULE_NAMES } from "./helpers.js";
import { lineEnd, print, type Style } from "./print.js";

const project = new Project({ useInMemoryFileSystem: true, skipLoadingLibFiles: true });

/** Helpers are most of every module, and the same in all, so each is printed once in each style. */
const printedHelpers = new Map<string, Promise<string>>();

/** Puts a module together, and prints it: its header, its exports, and the helpers that they reach. */
export async function assemble(
  header: string,
  declarations: readonly Declaration[],
  style: Style,
): Promise<string> {
  const file = project.createSourceFile(
    "module.ts",
    { statements: declarations.map(statementFor) },
    { overwrite: true },
  );
  const code = declarations.flatMap((each) =>
    each.kind === "function" ? each.code : each.properties.map(({ type }) => type),
  );
  const helpers = helpersReachedFrom(code.flatMap(helpersIn)).map(({ name, code }) => {
    const key = JSON.stringify([name, style]);
    if (!printedHelpers.has(key)) printedHelpers.set(key, print(code, style));
    return printedHelpers.get(key)!;
  });
  return (await Promise.all([print(`${header}\n\n${file.getFullText()}`, style), ...helpers])).join(
    lineEnd(style),
  );
}

function statementFor(declaration: Declaration): StatementStructures | string {
  const { name, doc } = declaration;
  if (declaration.kind === "function")
    return `\n${doc && `/** ${doc} */\n`}export function ${name}${render(declaration.code, MODULE_NAMES)}`;
  const properties = declaration.properties.map((property) => ({
    name: render(propertyName(property.name)),
    type: render(property.type),
    hasQuestionToken: property.optional,
  }));
  return { kind: StructureKind.Interface, isExported: true, name, properties, docs: doc ? [doc] : [] };
}
