import { fragment, propertyName, quote, type Fragment } from "../code/fragment.js";
import { helpersIn, render } from "../code/print.js";
import type { Declaration } from "./declaration.js";
import { findHelper, helpersReachedFrom, MODULE_NAMES } from "./helpers.js";
import { knownText } from "./known-texts.js";
import { LINT_SETTING } from "./lint-setting.js";
import { lineEnd, print, type Style } from "./print.js";
import { printHelpers, RUNTIME_NAMESPACE } from "./runtime.js";

/** In a standalone module, the line between the query and its helpers. */
export const HELPERS_MARK =
  "// ---- The query ends here. Below are rowkiln's helpers, the same in every module. ----";

interface ModuleParts {
  readonly header: string;
  readonly imports: readonly string[];
  readonly constants: readonly string[];
  readonly declarations: readonly Declaration[];
}

/** Puts a module together, and prints it. It imports its helpers from `runtimePath`, or without one ends with them. */
export async function assemble(
  { header, imports, constants, declarations }: ModuleParts,
  style: Style,
  runtimePath: string | undefined,
): Promise<string> {
  const used = declarations.flatMap(codeOf).flatMap(helpersIn);
  const from = runtimePath === undefined ? "" : ` from ${quote(runtimePath)}`;
  const prefix = from && `${RUNTIME_NAMESPACE}.`;
  const blocks = [
    header,
    [
      LINT_SETTING,
      ...(from && used.length > 0 ? [`import * as ${RUNTIME_NAMESPACE}${from};`] : []),
      ...imports,
      `export { RowError }${from};`,
      ...typeExports(publicTypes(declarations), from),
    ].join("\n"),
    constants.join("\n"),
    ...(await Promise.all(declarations.map((each) => statementFor(each, prefix)))),
  ];
  if (from) return print(blocks.join("\n\n"), style);
  // The class comes first because TypeScript would drop the mark with a type that it stood before.
  const helpers = new Set([findHelper("RowError")!, ...helpersReachedFrom(["RowError", ...used])]);
  const query = await print([...blocks, HELPERS_MARK].join("\n\n"), style);
  return [query, await printHelpers([...helpers], style)].join(lineEnd(style));
}

function codeOf(declaration: Declaration): Fragment[] {
  return declaration.kind === "function"
    ? [declaration.code]
    : declaration.properties.map(({ type }) => type);
}

/** The helpers that a caller may need to name: the types in the signatures, and those that they mention. */
function publicTypes(declarations: readonly Declaration[]): string[] {
  const signatures = declarations.flatMap((each) =>
    each.kind === "function" ? signatureOf(each.code) : codeOf(each),
  );
  return helpersReachedFrom(signatures.flatMap(helpersIn))
    .flatMap(({ name, kind }) => (kind === "type" ? name : []))
    .sort();
}

function signatureOf({ parts }: Fragment): Fragment {
  const bodyStart = parts.findIndex((part) => typeof part === "string" && part.includes("{\n"));
  return fragment(parts.slice(0, bodyStart));
}

/** Several short statements, since prettier would give each name of a long one a line. */
function typeExports(names: readonly string[], from: string): string[] {
  const rows = names.join(", ").match(/\w.{0,55}(?=,|$)/g) ?? [];
  return rows.map((row) => `export type { ${row} }${from};`);
}

async function statementFor(declaration: Declaration, helperPrefix: string): Promise<string> {
  const { name, doc } = declaration;
  if (declaration.kind === "function") {
    const code = render(declaration.code, MODULE_NAMES, helperPrefix);
    return `${doc && `/** ${doc} */\n`}export function ${name}${code}`;
  }
  const properties = declaration.properties.map((property) => ({
    name: render(propertyName(property.name)),
    type: render(property.type, undefined, helperPrefix),
    hasQuestionToken: property.optional,
  }));
  const structure = { name, docs: doc ? [doc] : [], properties };
  return knownText(structure, async () => (await import("./write-interface.js")).writeInterface(structure));
}
