import { join, runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { NEVER } from "../../code/test.js";
import { orNull, type Value } from "../../code/value.js";
import type { ScannedPath } from "../../functions/definition.js";
import type { ExpressionOf, JsonPathScan } from "../../ir/expression.js";
import type { ExpressionCompiler } from "./compiler.js";

/** Results that could be longer than this many inputs are strings, since the memory reserves their room. */
const MOST_STRETCH = 16;

type Finder = Pick<ScannedPath, "finder" | "input">;

export function pathList(paths: JsonPathScan["paths"]): Fragment {
  return ts`[${join(paths.map((path) => ts`[${join(path)}]`))}]`;
}

/** How many times as long as a text its results are together: Spark writes 1e6 as 1000000.0, and one result may hold another. */
function stretchOf({ paths }: JsonPathScan, dialect: string): number {
  const counts = new Map<string, number>();
  const prefixes = paths.map((path) => ["", ...path.map((_, i) => JSON.stringify(path.slice(0, i + 1)))]);
  for (const each of prefixes) counts.set(each.at(-1)!, (counts.get(each.at(-1)!) ?? 0) + 1);
  const overlaps = prefixes.map((each) => each.reduce((sum, prefix) => sum + (counts.get(prefix) ?? 0), 0));
  return (dialect === "spark" ? 3 : 1) * Math.max(...overlaps);
}

/** Each place that scans has its own finder, so that no scan overwrites the results of another. */
function runScan(compiler: ExpressionCompiler, scope: Scope, scan: JsonPathScan, text: Value): Finder {
  const { name: dialect } = compiler.dialect;
  const [hint, paths] = [text.hint?.split(" ")[0] ?? "", pathList(scan.paths)];
  const { span } = text;
  const stretch = stretchOf(scan, dialect) * (span?.input.stretch ?? 1);
  if (!span || stretch > MOST_STRETCH) {
    const finder = scope.root.constant(
      `${hint} paths`,
      ts`${runtime.jsonStringFinder}(${paths}, ${dialect})`,
    );
    return {
      finder: scope.constant(
        `${hint} json`,
        ts`${runtime.scanJsonString}(${finder}, ${orNull(text, scope)})`,
      ),
    };
  }
  const finder = scope.root.constant(
    `${hint} paths`,
    ts`${runtime.jsonSpanFinder}(${span.input.buffer}, ${paths}, ${dialect}, ${stretch})`,
  );
  return {
    finder: scope.constant(
      `${hint} json`,
      ts`${runtime.scanJsonSpan}(${finder}, ${span.start}, ${span.end})`,
    ),
    input: { ...span.input, stretch, isComputed: true },
  };
}

/** The slot of a call's path, after running its scan in `scope` if this path of the code hasn't yet. */
export function scannedPath(
  compiler: ExpressionCompiler,
  scope: Scope,
  { json, args }: ExpressionOf<"call">,
  text: Value,
): ScannedPath | undefined {
  if (!json || text.present === NEVER) return undefined;
  const key = `json scan ${json.scan.id} ${compiler.identify(args[0]!)}`;
  return { ...scope.once(key, () => runScan(compiler, scope, json.scan, text)), ...json };
}

/** A scan can't fail, so it moves out of loops, and out of branches too if several calls share it. */
export function hoistJsonScan(compiler: ExpressionCompiler, scope: Scope, call: ExpressionOf<"call">): void {
  const [text] = call.args;
  if (!call.json) return;
  const home = compiler.hoisted(scope, [text!]);
  if (home !== scope && (call.json.scan.paths.length > 1 || scope.isInLoopWithin(home)))
    scannedPath(compiler, home, call, compiler.value(home, text!));
}
