import { comment, hex, join, ts, type Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { spanValue, type Value } from "../../code/value.js";
import { rejectsRepeatedPairs } from "../../dialects/dialect.js";
import { regexDelimiter, setDelimiter } from "../../functions/key-value/delimiter.js";
import { isEncodable, utf8Length } from "../../functions/span-match.js";
import { constantText, type Expression, type ExpressionOf } from "../../ir/expression.js";
import { nullable, STRING } from "../../ir/types.js";
import type { ExpressionCompiler } from "../expression/compiler.js";
import { findInText } from "./find-in-text.js";
import type { ScanResult } from "./result.js";

/**
 * Constant keys, with a delimiter from a column, in text that is still bytes. A row whose delimiters are single
 * bytes is scanned as bytes, and any other row is decoded. Undefined, with nothing written, for other scans.
 */
export function columnScan(
  compiler: ExpressionCompiler,
  scope: Scope,
  lookup: ExpressionOf<"lookup">,
): ScanResult | undefined {
  const { dialect } = compiler;
  const {
    args,
    scan,
    slot: { rules },
  } = lookup;
  const isMap = rules === "STR_TO_MAP";
  const keys = scan.slots.flatMap(({ key, wants }) => (wants === "value" && constantText(key)) || []);
  if (
    keys.length < scan.slots.length ||
    !keys.every(isEncodable) ||
    (isMap && dialect.strToMap.emptyValueIsNull)
  )
    return undefined;

  function byteOf(argument: Expression, { span }: Value): Fragment | undefined {
    if (span) return ts`delimiterByte(${span.input.bytes}, ${span.start}, ${span.end}, ${isMap})`;
    const delimiter = (isMap ? regexDelimiter : setDelimiter)(constantText(argument) ?? "");
    return delimiter && utf8Length(delimiter.text) === 1 ? hex(delimiter.text.charCodeAt(0)) : undefined;
  }
  const [text, ...delimiters] = args.map((arg) => compiler.value(scope, arg));
  const [pairs, separator] = delimiters.map((value, i) => byteOf(args[i + 1]!, value));
  if (!text!.span || !pairs || !separator) return undefined;

  const { input, start, end } = text!.span;
  const mustBeUnique = isMap && rejectsRepeatedPairs(dialect);
  const state = scope.root.constant("scan", ts`createColumnScan(${rules}, [${join(keys)}])`);
  const repeatedKey = mustBeUnique ? scope.variable("repeatedKey", ts`string | null`, ts`null`) : undefined;
  const place = ts`${state}, ${input.buffer}, ${start}, ${end}`;

  const otherwise = scope.child("branch");
  const decoded = findInText(compiler, otherwise, lookup);
  otherwise.add(ts`locateValues(${place}, ${decoded.found});`);
  if (repeatedKey && decoded.repeatedKey) otherwise.assign(repeatedKey, decoded.repeatedKey);
  scope.add(comment(`One scan serves ${keys.map((key) => `'${key}'`).join(", ")}.`));
  scope.add(ts`if (!scanOnBytes(${place}, ${pairs}, ${separator}, ${mustBeUnique})) {\n${otherwise}\n}`);

  const values = keys.map((key, i) => {
    const [from, to] = ["start", "end"].map((side, j) =>
      scope.constant(`${key} ${side}`, ts`${state}.found[${2 * i + j}]!`),
    );
    return spanValue({ input, start: from!, end: to! }, nullable(STRING), key);
  });
  return { values, repeatedKey };
}
