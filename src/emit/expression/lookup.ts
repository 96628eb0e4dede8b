import { runtime, ts } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { ifThen } from "../../code/statement.js";
import type { Value } from "../../code/value.js";
import { plainSyntax } from "../../functions/key-value/plain-syntax.js";
import { hasColumnDelimiter } from "../../functions/key-value/str-to-map.js";
import type { Expression, ExpressionOf, KeyScan } from "../../ir/expression.js";
import { generalScan } from "../key-scans/general-scan.js";
import { plainScan } from "../key-scans/plain-scan.js";
import type { ScanResult } from "../key-scans/result.js";
import { withOperands } from "./call.js";
import type { ExpressionCompiler } from "./compiler.js";

interface SlotSummary {
  /** Equal for scans with equal slots. */
  readonly number: number;
  readonly variableKeys: readonly Expression[];
}

/** Worked out once for all of a scan's lookups, of which there may be thousands. */
function summaryOf(scan: KeyScan, { identify }: ExpressionCompiler, { root }: Scope): SlotSummary {
  const known = root.once("slot summaries", () => new Map<KeyScan, SlotSummary>());
  if (!known.has(scan)) {
    const shape = JSON.stringify(scan.slots.map(({ key, rules, wants }) => [identify(key), rules, wants]));
    const variableKeys = scan.slots.map(({ key }) => key).filter(({ kind }) => kind !== "literal");
    known.set(scan, { number: root.once(`slots ${shape}`, () => known.size), variableKeys });
  }
  return known.get(scan)!;
}

/** Reads a slot, after running its scan if this path hasn't yet. */
export function compileLookup(
  compiler: ExpressionCompiler,
  outer: Scope,
  lookup: ExpressionOf<"lookup">,
): Value {
  const { args, scan, slot, type, span } = lookup;
  const [text, pairs, separator] = args;
  const isMap = slot.rules === "STR_TO_MAP";
  const syntax = plainSyntax(pairs, separator, slot);
  const identities = args.map(compiler.identify);
  const { number, variableKeys } = summaryOf(scan, compiler, outer);
  const key = `scan ${JSON.stringify([identities[0], syntax ?? identities.slice(1), number])}`;

  const operands = {
    args: [...args, slot.key],
    isStrict: slot.rules !== "MULTI_KEYVALUE",
    type,
    hint: "found",
  };
  const mayThrow = isMap && hasColumnDelimiter(pairs, separator);
  const inputs = [...args, ...variableKeys];
  const run = (home: Scope): ScanResult =>
    home.once(key, () =>
      syntax ? plainScan(compiler, home, text, syntax, scan.slots) : generalScan(compiler, home, lookup),
    );

  // A scan that can't fail moves out of branches and loops, so that all of its lookups find it done.
  const home = mayThrow ? outer : compiler.hoisted(outer, inputs);
  if (home !== outer && !outer.recall(key)) run(home);

  return withOperands(compiler, outer, operands, (scope) => {
    const { values, repeatedKey } = scope.recall<ScanResult>(key) ?? run(scope);
    if (repeatedKey && isMap) {
      scope.once(`checked ${key}`, () => {
        scope.add(
          ifThen(
            ts`${repeatedKey} !== null`,
            ts`${runtime.failRepeatedKey}(${repeatedKey}, ${compiler.where(span)});`,
          ),
        );
        return true;
      });
    }
    return values[scan.slots.indexOf(slot)]!;
  });
}
