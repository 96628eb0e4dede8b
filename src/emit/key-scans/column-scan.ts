import { comment, hex, join, NOTHING, runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { ifThen } from "../../code/statement.js";
import type { Value } from "../../code/value.js";
import { rejectsRepeatedPairs } from "../../dialects/dialect.js";
import { regexDelimiter, setDelimiter } from "../../functions/key-value/delimiter.js";
import { isEncodable, utf8Length } from "../../functions/spans/span-match.js";
import { constantText, type Expression, type ExpressionOf, type Slot } from "../../ir/expression.js";
import { isQueryParameter } from "../../ir/query-parameters.js";
import type { ExpressionCompiler } from "../expression/compiler.js";
import { findInText } from "./find-in-text.js";
import type { ScanResult } from "./result.js";
import { pickedSpan } from "./span-scan.js";

/**
 * Keys that are constants or parameters, with delimiters that may come from columns, in text that is still bytes. A row
 * whose delimiters are single bytes is scanned as bytes, and any other row is decoded. Undefined, with nothing written, for other scans.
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
  const isFixed = ({ key, wants }: Slot): boolean => {
    const text = constantText(key);
    return wants === "value" && (text ? isEncodable(text) : isQueryParameter(key) && !key.type.nullable);
  };
  if (!scan.slots.every(isFixed) || (isMap && dialect.strToMap.emptyValueIsNull)) return undefined;

  function byteOf(argument: Expression, { span }: Value): Fragment | undefined {
    if (span) return ts`${runtime.delimiterByte}(${span.input.bytes}, ${span.start}, ${span.end}, ${isMap})`;
    const delimiter = (isMap ? regexDelimiter : setDelimiter)(constantText(argument) ?? "");
    return delimiter && utf8Length(delimiter.text) === 1 ? hex(delimiter.text.charCodeAt(0)) : undefined;
  }
  const [text, ...delimiters] = args.map((arg) => compiler.value(scope, arg));
  const [pairs, separator] = delimiters.map((value, i) => byteOf(args[i + 1]!, value));
  if (!text!.span || !pairs || !separator) return undefined;

  const { input, start, end } = text!.span;
  const mustBeUnique = isMap && rejectsRepeatedPairs(dialect);
  const keys = scan.slots.map(({ key }) => compiler.value(scope, key));
  const names = scan.slots.map(({ key }) =>
    isQueryParameter(key) ? `:${key.column.name}` : `'${constantText(key)}'`,
  );
  const parameters = keys.filter(({ constant }) => constant === undefined);
  const orUnfit =
    parameters.length > 0
      ? ts`!${scope.shared("keysFit", ts`${runtime.areByteKeys}([${join(parameters)}])`)} || `
      : NOTHING;
  const state = scope.root.constant(
    "scan",
    ts`${runtime.createColumnScan}(${input.buffer}, ${rules}, [${join(keys)}])`,
  );
  const repeatedKey = mustBeUnique ? scope.variable("repeatedKey", ts`string | null`, ts`null`) : undefined;
  const place = ts`${state}, ${start}, ${end}`;

  const otherwise = scope.child("branch");
  const decoded = findInText(compiler, otherwise, lookup);
  otherwise.add(ts`${runtime.locateValues}(${place}, ${decoded.found});`);
  if (repeatedKey && decoded.repeatedKey) otherwise.assign(repeatedKey, decoded.repeatedKey);
  scope.add(comment(`One scan serves ${names.join(", ")}.`));
  scope.add(
    ifThen(
      ts`${orUnfit}!${runtime.scanOnBytes}(${place}, ${pairs}, ${separator}, ${mustBeUnique})`,
      otherwise,
    ),
  );

  return { values: names.map((key, i) => pickedSpan(scope, input, i, key)), repeatedKey };
}
