import { comment, quote } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { NEVER } from "../../code/test.js";
import { constantValue, hold } from "../../code/value.js";
import { rejectsRepeatedPairs } from "../../dialects/dialect.js";
import type { PlainSyntax } from "../../functions/key-value/plain-syntax.js";
import { isQuotedInBytes } from "../../functions/key-value/quoting.js";
import { isAscii, suitsBytes } from "../../functions/key-value/text-access.js";
import { constantText, type Expression, type Slot } from "../../ir/expression.js";
import { excerpt } from "../../ir/source.js";
import { nullable, STRING } from "../../ir/types.js";
import type { ExpressionCompiler } from "../expression/compiler.js";
import type { ScanResult } from "./result.js";
import { spanScan } from "./span-scan.js";
import { stringScan } from "./string-scan.js";

/** A key scan whose delimiters and keys are plain constants. */
export function plainScan(
  compiler: ExpressionCompiler,
  scope: Scope,
  source: Expression,
  syntax: PlainSyntax,
  slots: readonly Slot[],
): ScanResult {
  const { dialect } = compiler;
  const { pairs, separator, quoted } = syntax;
  const given = compiler.value(scope, source);
  if (scope.simplify(given.present) === NEVER)
    return { values: slots.map(() => constantValue(null, nullable(STRING))), repeatedKey: undefined };

  const checksRepeats = rejectsRepeatedPairs(dialect) && slots.some(({ rules }) => rules === "STR_TO_MAP");
  const skipsRuns = slots.some(({ rules }) => rules === "MULTI_KEYVALUE");
  const staysInBytes =
    suitsBytes(pairs) &&
    suitsBytes(separator) &&
    (!skipsRuns || isAscii(separator.text)) &&
    (!quoted || isQuotedInBytes(quoted)) &&
    (!checksRepeats || separator.kind === "text");
  const text = given.span && staysInBytes ? given : hold(scope, given, given.hint ?? "text");
  const served = [...new Set(slots.map(({ key }) => `'${constantText(key)}'`))].join(", ");
  scope.add(
    comment(
      `One scan of \`${excerpt(compiler.source, source.span, 30)}\` on ${quote(pairs.text)} and ${quote(separator.text)} serves ${served}.`,
    ),
  );
  const scan = { text, syntax, slots, dialect, checksRepeats };
  return text.span && staysInBytes ? spanScan(scope, text.span, scan) : stringScan(scope, scan);
}
