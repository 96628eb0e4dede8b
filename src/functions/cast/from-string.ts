import { runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Dialect } from "../../dialects/dialect.js";
import type { Semantics } from "../../dialects/session.js";
import { isInteger, isNumeric, isTemporal, type SqlType } from "../../ir/types.js";
import { fitted, greatestPlain, readPlain, type Step } from "./step.js";
import { textToTime } from "./text-to-time.js";

/** A cast from STRING, by the engine's rules for what it takes. */
export function fromString(to: SqlType, semantics: Semantics): Step | undefined {
  if (to.kind === "bytes") return { convert: (text) => ts`${runtime.toUtf8}(${text})` };
  if (isTemporal(to)) return textToTime(to, semantics);
  const convert = parser(to, semantics);
  return convert && { convert, partial: true, fromSpan: spanReader(to, semantics.dialect) };
}

function spanReader(to: SqlType, dialect: Dialect): Step["fromSpan"] {
  if (isInteger(to) && dialect.castDropsFraction)
    return ({ input, start, end }) =>
      ts`${runtime.readTruncating}(${input.bytes}, ${start}, ${end}, ${greatestPlain(to.kind)})`;
  return isNumeric(to) || to.kind === "boolean" ? (span) => readPlain(span, to)! : undefined;
}

function parser(to: SqlType, { dialect }: Semantics): ((text: Fragment) => Fragment) | undefined {
  const loose = dialect.looseTextCasts;
  if (isInteger(to)) {
    return (text) =>
      fitted(
        dialect.castDropsFraction
          ? ts`${runtime.parseTruncating}(${text}, ${loose})`
          : ts`${runtime.parseInteger}(${text})`,
        to.kind,
      );
  }
  const double = (text: Fragment): Fragment =>
    loose
      ? ts`(${runtime.parseDouble}(${text}) ?? ${runtime.parseSpecialDouble}(${text}))`
      : ts`${runtime.parseDouble}(${text})`;
  switch (to.kind) {
    case "double":
      return double;
    case "float":
      return (text) => ts`${runtime.toFloat}(${double(text)})`;
    case "decimal":
      return (text) => ts`${runtime.parseDecimal}(${text}, ${to.precision}, ${to.scale})`;
    case "boolean":
      return (text) => ts`${runtime.parseBoolean}(${loose ? ts`${runtime.trimControls}(${text})` : text})`;
    default:
      return undefined;
  }
}
