// The helpers as text: at the end of a standalone module, or in the one file that a folder's modules share.
import { generatedMark } from "./generated-mark.js";
import type { Helper } from "./helper.js";
import { ALL_HELPERS, findHelper, helpersReachedFrom } from "./helpers.js";
import { knownText } from "./known-texts.js";
import { LINT_SETTING } from "./lint-setting.js";
import { lineEnd, print, type Style } from "./print.js";

/** The shared file, without its extension. */
export const RUNTIME_STEM = "_runtime";

/** What a module imports it as. No variable starts with a capital, so no name from SQL can hide this one. */
export const RUNTIME_NAMESPACE = "RT";

export async function printHelpers(
  helpers: readonly Helper[],
  style: Style,
  exported: ReadonlySet<string> = new Set(),
): Promise<string> {
  const texts: string[] = [];
  for (const { name, code } of helpers) {
    const isExported = exported.has(name);
    texts.push(
      await knownText([name, isExported, style], () => print(isExported ? withExport(code) : code, style)),
    );
  }
  return texts.join(lineEnd(style));
}

function withExport(code: string): string {
  return code.replace(/^(?=[a-z])/m, "export ");
}

/** The shared file, which exports `names` and holds all that they reach. */
export async function runtimeFile(names: ReadonlySet<string>, style: Style): Promise<string> {
  const helpers = helpersReachedFrom([...names].filter(findHelper));
  const header = [`// ${generatedMark("the queries of this folder")}`, "", LINT_SETTING, ""];
  return [...header, await printHelpers(helpers, style, names)].join(lineEnd(style));
}

const RUNTIME_SPECIFIER = new RegExp(`\\bfrom ["']((?:\\.\\.?/)+${RUNTIME_STEM})(?:\\.[jt]s)?["']`);
const MEMBER = new RegExp(`\\b${RUNTIME_NAMESPACE}\\s*\\.(\\w+)`, "g");
const RE_EXPORT = /^export (?:type )?\{([^}]*)\}\s*from /gm;

/**
 * What a module takes from a shared runtime, and that file's relative path without its extension. It goes by the text,
 * since the module may be from an earlier run. A string that quotes SQL can add a name that is no helper's.
 */
export function runtimeImportOf(module: string): { path: string; names: string[] } | undefined {
  const code = module.replace(/^\s*\/\/.*/gm, "");
  const path = RUNTIME_SPECIFIER.exec(code)?.[1];
  if (path === undefined) return undefined;
  const members = Array.from(code.matchAll(MEMBER), (found) => found[1]!);
  const passedOn = Array.from(code.matchAll(RE_EXPORT), (found) => found[1]!.match(/\w+/g) ?? []);
  return { path, names: [...members, ...passedOn.flat()] };
}

/** Every helper as one module of JavaScript, from which a bundler takes those that are reached. */
export function wholeRuntime(): string {
  const declarations = ALL_HELPERS.flatMap(({ kind, javaScript }) =>
    kind === "type"
      ? []
      : withExport(
          // A bundler keeps an unused constant unless it is told that computing it has no effect.
          kind === "value"
            ? javaScript.replace(/^(const \w+ *=)([^]*);$/m, "$1 /* @__PURE__ */ (() => ($2))();")
            : javaScript,
        ),
  );
  return `${declarations.join("\n")}\n`;
}
