import { withScript, type Outcome } from "../compile/front-end.js";
import { compileModules, STANDALONE } from "../compile/modules.js";
import type { CompileOptions } from "../compile/options.js";
import { createTracer } from "../emit/trace.js";
import { maskSecrets } from "../ir/secrets.js";
import { excerpt, positionAt, type Source } from "../ir/source.js";
import type { Table } from "../ir/table.js";
import { FINDING_TITLES } from "./finding.js";
import { findingsOf } from "./findings.js";
import { explanationPage, type Explained } from "./page.js";
import { printPlan } from "./print-plan.js";
import { differenceInRun } from "./run-plan.js";

/** What only the files of a script's tables can tell. */
interface Files {
  readonly complete: Parameters<typeof withScript>[3];
  sizeOf(table: Table): number | undefined;
}

/** For each query of a script: its plan, what makes it fast or slow, the rules that fired, and its code. */
export function explain(
  file: Source,
  options: CompileOptions,
  form: "text" | "html",
  { complete, sizeOf }: Files,
): Promise<Outcome<string>> {
  return withScript(
    file,
    options,
    async (script, warn) => {
      const source = { ...script.source, text: maskSecrets(script.source.text) };
      const modules = await compileModules(script, warn, options, STANDALONE, createTracer);
      const queries = modules.map((module): Explained => {
        const fired = module.notes.map(
          ({ rule, what, span }) =>
            `${rule}: ${what} (line ${positionAt(source, span.start).line}: ${excerpt(source, span)})`,
        );
        const tracer = module.tracer!;
        const inRun = differenceInRun(module, options.optimize ?? true, sizeOf);
        const findings = findingsOf(module, inRun?.query ?? module.query, tracer, source);
        return { module, inRun, tracer, findings, fired: [...new Set(fired)] };
      });
      return form === "html" ? explanationPage(source, queries) : queries.map(explanationText).join("\n");
    },
    complete,
  );
}

function explanationText({ module, inRun, findings, fired }: Explained): string {
  const slow = findings.filter(({ kind }) => kind === "slow").map(({ text }) => text);
  return [
    ...(inRun?.query ? ["== Plan of `run` ==", printPlan(inRun.query), ""] : []),
    `== Plan of ${module.fileName} ==`,
    ...(inRun ? [inRun.reason] : []),
    printPlan(module.query),
    "",
    "== Rules that fired ==",
    ...(fired.length > 0 ? fired : ["none"]),
    "",
    ...(slow.length > 0 ? [`== ${FINDING_TITLES.slow} ==`, ...slow, ""] : []),
    "== Code ==",
    module.text,
  ].join("\n");
}
