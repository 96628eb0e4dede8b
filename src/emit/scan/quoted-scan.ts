// PARSE_KV's part of a plain scan. The loop leaves each value as it is written, and only those that win are unquoted.
import { join, runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { heldValue, spanValue, type Value } from "../../code/value.js";
import { declareQuoting, type QuotedSyntax } from "../../functions/key-value/quoting.js";

export interface QuotedScan {
  /** On a string, where the pair at `start` ends. On bytes, lists all pairs and gives their number. */
  cut(start: Fragment): Fragment;
  unquote(written: Value, hint: string): Value;
}

export function quotedScan(scope: Scope, text: Value, syntax: QuotedSyntax): QuotedScan {
  const { span } = text;
  if (!span) {
    return {
      cut: (start) => ts`${runtime.quotedPairEnd}(${text}, ${join(syntax)}, ${start})`,
      unquote: (written, hint) => ({
        ...heldValue(
          scope.constant(hint, ts`${written} && ${runtime.unquoteValue}(${written}, ${syntax[2]})`),
          written.type,
        ),
        hint,
      }),
    };
  }
  const quoting = declareQuoting(scope, span.input, syntax);
  return {
    cut: (start) => ts`${runtime.listQuotedPairs}(${quoting}, ${start}, ${span.end})`,
    unquote(written, hint) {
      const { start: from, end: to } = written.span!;
      const start = scope.constant(`${hint} start`, ts`${runtime.unquoteSpan}(${quoting}, ${from}, ${to})`);
      const end = scope.constant(`${hint} end`, ts`${quoting}.end`);
      return spanValue({ input: span.input, start, end }, written.type, hint);
    },
  };
}
