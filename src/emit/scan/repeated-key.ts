import { regexLiteral, runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import type { Dialect } from "../../dialects/dialect.js";
import type { Delimiter } from "../../functions/key-value/delimiter.js";
import type { PlainSyntax } from "../../functions/key-value/plain-syntax.js";
import { declarePairList } from "../../functions/key-value/str-to-map.js";
import type { TextAccess } from "../../functions/key-value/text-access.js";

interface Scanned {
  readonly text: TextAccess;
  readonly syntax: PlainSyntax;
  /** On bytes, how many pairs the scan listed. Their marks are used again. */
  readonly count: Name | undefined;
  readonly dialect: Dialect;
}

/** Spark fails on a repeated key even if nothing reads it, so a scan has to compare all keys. */
export function findRepeatedKey(
  scope: Scope,
  result: Name,
  { text, syntax: { pairs, separator }, count, dialect }: Scanned,
): void {
  const { span } = text.value;
  if (!span && pairs.kind === "text" && separator.kind === "text") {
    scope.assign(result, ts`${runtime.findRepeatedKeyIn}(${text.value}, ${pairs.text}, ${separator.text})`);
    return;
  }
  if (!span || !count) {
    scope.assign(
      result,
      ts`${runtime.findRepeatedKey}(${runtime.sparkEntries}(${text.value}, ${asArgument(pairs)}, ${asArgument(separator)}))`,
    );
    return;
  }
  const list = declarePairList(scope, "seen", pairs, separator, dialect);
  scope.assign(
    result,
    ts`${runtime.findRepeatedPair}(${list}, ${span.input.buffer}, ${span.start}, ${count})`,
  );
}

function asArgument({ kind, text }: Delimiter): Fragment {
  return kind === "text"
    ? ts`${text}`
    : regexLiteral(new RegExp(`[${text.replace(/[\\\]^-]/g, "\\$&")}]`, "g"));
}
