import { hex, identifier, inlineComment, quote, ts, type Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { ALWAYS, NEVER } from "../../code/test.js";
import { orNull, type ByteSpan, type Value } from "../../code/value.js";
import type { Format } from "../../ir/table.js";
import { containsType, isInteger, isNested } from "../../ir/types.js";
import { columnLabel } from "../column-checks.js";
import { toJson } from "./to-json.js";

export const OUTPUT = identifier("output");

/** The first line of a CSV file, or nothing for the other formats. */
export function headerLine(format: Format, names: readonly string[]): string {
  if (format.kind !== "csv" || format.header === false) return "";
  const needsQuotes = (name: string): boolean =>
    name === "" || [...`${format.delimiter}"\r\n`].some((special) => name.includes(special));
  return `${names.map((name) => (needsQuotes(name) ? `"${name.replaceAll('"', '""')}"` : name)).join(format.delimiter)}\n`;
}

/** Writes one record, without its line end. Whatever can fail comes first, so no record is left half written. */
export function writeRecord(
  scope: Scope,
  format: Format,
  names: readonly string[],
  values: readonly Value[],
): void {
  values.forEach((value, i) => {
    if (value.pairs || !containsType(value.type, (type) => type.kind === "map" && type.key.nullable)) return;
    scope.add(ts`rejectNullKeys(${orNull(value, scope)}, ${columnLabel(names[i]!)});`);
  });
  values.forEach((value, i) => {
    if (format.kind === "json") {
      writeConstant(scope, `${i === 0 ? "{" : ","}${JSON.stringify(names[i])}:`);
      writeJson(scope, value);
    } else if (format.kind === "csv") {
      if (i > 0) writeConstant(scope, format.delimiter);
      writeCsvCell(scope, value, hex(format.delimiter.charCodeAt(0)));
    } else scope.when(value.present, (body) => body.add(ts`writeText(${OUTPUT}, ${value});`));
  });
  if (format.kind === "json") writeConstant(scope, "}");
}

function writeConstant(scope: Scope, text: string): void {
  scope.add(
    text.length === 1
      ? ts`writeByte(${OUTPUT}, ${hex(text.charCodeAt(0))} ${inlineComment(quote(text))});`
      : ts`writeText(${OUTPUT}, ${text});`,
  );
}

function spanArguments({ start, end }: ByteSpan): Fragment {
  return ts`${OUTPUT}, ${start}, ${end}`;
}

function writeJson(scope: Scope, value: Value): void {
  const { span, pairs, type } = value;
  if (span) return scope.add(ts`writeJsonSpan(${spanArguments(span)});`);
  const present = scope.simplify(value.present);
  const writeNull = ts`writeText(${OUTPUT}, "null");`;
  if (present === NEVER) return scope.add(writeNull);
  const write = pairs
    ? ts`writeJsonPairs(${OUTPUT}, ${pairs.list});`
    : isInteger(type)
      ? ts`writeInteger(${OUTPUT}, ${value});`
      : ts`writeText(${OUTPUT}, ${toJson(type, value.code, scope.name)});`;
  scope.add(present === ALWAYS ? write : ts`if (${present.no}) ${writeNull}\nelse ${write}`);
}

function writeCsvCell(scope: Scope, value: Value, delimiter: Fragment): void {
  const { span, type, code } = value;
  if (span) return scope.add(ts`writeCsvSpan(${spanArguments(span)}, ${delimiter});`);
  const text = (): Fragment => {
    if (isNested(type)) return toJson(type, code, scope.name);
    if (type.kind === "float") return ts`formatDouble(shortestFloat(${code}))`;
    if (type.kind === "double") return ts`formatDouble(${code})`;
    return type.kind === "bytes"
      ? ts`toBase64(${code})`
      : type.kind === "boolean"
        ? ts`String(${code})`
        : code;
  };
  scope.when(value.present, (body) =>
    body.add(
      isInteger(type)
        ? ts`writeInteger(${OUTPUT}, ${code});`
        : ts`writeCsvText(${OUTPUT}, ${text()}, ${delimiter});`,
    ),
  );
}
