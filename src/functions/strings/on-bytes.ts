import type { DialectName } from "../../dialects/dialect.js";
import { literal, type Expression } from "../../ir/expression.js";
import { STRING } from "../../ir/types.js";
import type { CallSite, ScalarFunction } from "../definition.js";
import { decode, encode } from "../encoding/charsets.js";

/** For each function of text that works on BYTES too, the positions of its arguments that are never text. */
const COUNTS: Readonly<Record<DialectName, Readonly<Record<string, readonly number[]>>>> = {
  flink: { STARTSWITH: [], ENDSWITH: [], ELT: [0] },
  spark: {
    STARTSWITH: [],
    ENDSWITH: [],
    ELT: [0],
    CONTAINS: [],
    CONCAT: [],
    CHAR_LENGTH: [],
    SUBSTRING: [1, 2],
    LEFT: [1],
    LPAD: [1],
    RPAD: [1],
    OVERLAY: [2, 3],
  },
};

/** Where all its texts are BYTES, such a function runs on one character for each byte. */
export function resolveOnBytes(
  callee: ScalarFunction,
  args: readonly Expression[],
  site: CallSite,
): Expression | undefined {
  const counts = COUNTS[site.dialect.name][callee.name];
  const texts = args.filter((_, i) => counts && !counts.includes(i));
  if (texts.length === 0 || texts.some(({ type }) => type.kind !== "bytes")) return undefined;
  const charset = literal("ISO-8859-1", STRING, site.span);
  const decoded = args.map((arg) => (texts.includes(arg) ? decode.resolve([arg, charset], site) : arg));
  const padding = callee.name.endsWith("PAD") && args.length === 2 ? [literal("\0", STRING, site.span)] : [];
  const result = callee.resolve([...decoded, ...padding], site);
  return result.type.kind === "string" ? encode.resolve([result, charset], site) : result;
}
