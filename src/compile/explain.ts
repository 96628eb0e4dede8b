import { excerpt, positionAt, type Source } from "../ir/source.js";
import { withScript, type Outcome } from "./front-end.js";
import { compileModules } from "./modules.js";
import type { CompileOptions } from "./options.js";
import { printPlan } from "./print-plan.js";

/** For each query of a script: its plan, the rules that fired, and its code. */
export function explain(file: Source, options: CompileOptions): Promise<Outcome<string>> {
  return withScript(file, options, async (script) => {
    const { source } = script;
    const sections = (await compileModules(script, options)).map(({ fileName, query, notes, text }) => {
      const fired = notes.map(
        ({ rule, what, span }) =>
          `${rule}: ${what} (line ${positionAt(source, span.start).line}: ${excerpt(source, span)})`,
      );
      return [
        `== Plan of ${fileName} ==`,
        printPlan(query),
        "",
        "== Rules that fired ==",
        ...(fired.length > 0 ? new Set(fired) : ["none"]),
        "",
        "== Code ==",
        text,
      ].join("\n");
    });
    return sections.join("\n");
  });
}
