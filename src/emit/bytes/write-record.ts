import { customCell, withoutFormula } from "../../../templates/bytes/csv/csv-quoting.js";
import {
  hex,
  identifier,
  inlineComment,
  join,
  member,
  quote,
  runtime,
  ts,
  type Fragment,
} from "../../code/fragment.js";
import { arrow } from "../../code/nested.js";
import { representationOf } from "../../code/representations/canonical.js";
import type { Scope } from "../../code/scope.js";
import { ifThen, lines } from "../../code/statement.js";
import { ALWAYS, NEVER, not } from "../../code/test.js";
import { orNull, settle, type ByteSpan, type Value } from "../../code/value.js";
import { asPrinted, scalarText } from "../../functions/cast/to-string.js";
import { byteLiteral } from "../../functions/key-value/text-access.js";
import { invoke } from "../../functions/shorthand.js";
import { offset } from "../../functions/spans/span-match.js";
import { logOf, type CsvFormat, type Format, type JsonFormat, type LogSyntax } from "../../ir/table.js";
import {
  hasNullableKeys,
  isFloating,
  isInteger,
  isNested,
  isTemporal,
  type SqlType,
} from "../../ir/types.js";
import { columnLabel } from "../column-checks.js";
import { elementDelimiterFor, quotingCode } from "./format-code.js";
import { writeFramedRecord } from "./framed-values.js";
import { hiveLine } from "./hive-line.js";
import { timeText, toJson, writesCanonically } from "./to-json.js";

export const OUTPUT = identifier("output");

/** What comes before the first row: the header of CSV or of Hive text. */
export function headerLine(format: Format, names: readonly string[]): string {
  const syntax = logOf(format)?.syntax;
  if (syntax?.kind === "hive" && syntax.skipLines > 0)
    return `${"\n".repeat(syntax.skipLines - 1)}${names.join(syntax.separators[0])}\n`;
  if (format.kind !== "csv" || (format.header === false && !format.skipLines)) return "";
  const cell = (name: string): string =>
    customCell(
      format.escapesFormulas ? withoutFormula(name) : name,
      format.delimiter,
      { ...format.quoting, quote: format.quoting?.quote || '"' },
      "the header",
    );
  // A reader skips these lines, so no row may stand in them.
  const blanks = "\n".repeat((format.skipLines ?? 0) - (format.header === false ? 1 : 0));
  return `${blanks}${names.map(cell).join(format.delimiter)}\n`;
}

function mayHaveNullKey(format: Format, type: SqlType): boolean {
  if (format.kind === "json" && format.nullKey !== undefined) return false;
  if (format.kind === "framed" && !format.refusesNullKeys) return false;
  return hasNullableKeys(type);
}

function hasCustomCells(format: Format): boolean {
  return format.kind === "csv" && Boolean(format.quoting || format.elementDelimiter);
}

function pairSyntax(format: Format): (LogSyntax & { readonly kind: "pairs" }) | undefined {
  const syntax = logOf(format)?.syntax;
  return syntax?.kind === "pairs" ? syntax : undefined;
}

/** The line of a key-value log. Its times are RFC 3339. */
function pairLine(
  scope: Scope,
  format: Format,
  names: readonly string[],
  values: readonly Value[],
): Fragment {
  const { pairs, separator, quote } = pairSyntax(format)!;
  const spellings = logOf(format)!;
  const texts = values.map(({ type, present, code }, i) => {
    const text = isTemporal(type)
      ? timeText(type, code, { ...spellings, kind: "json", writesIsoTimes: true }, scope)
      : csvText(type, code, { kind: "csv", delimiter: "," }, scope, columnLabel(names[i]!));
    return orNull({ type, present, code: text }, scope);
  });
  const keys = scope.shared("keys", ts`[${join(names)}]`);
  return ts`${runtime.pairLine}(${keys}, [${join(texts)}], ${pairs}, ${separator}, ${quote})`;
}

/** The line of a log format that can be written. */
function logLine(scope: Scope, format: Format, names: readonly string[], values: readonly Value[]): Fragment {
  const { syntax } = logOf(format)!;
  return syntax.kind === "hive"
    ? hiveLine(syntax, values, names.map(columnLabel), scope)
    : pairLine(scope, format, names, values);
}

function lineCanFail(format: Format): boolean {
  return pairSyntax(format)?.quote === "" || logOf(format)?.syntax.kind === "hive";
}

export function failsToWrite(format: Format, type: SqlType): boolean {
  return mayHaveNullKey(format, type) || hasCustomCells(format) || lineCanFail(format);
}

function rejectNullKeys(
  scope: Scope,
  format: Format,
  names: readonly string[],
  values: readonly Value[],
): void {
  values.forEach((value, i) => {
    if (!value.pairs && mayHaveNullKey(format, value.type))
      scope.add(ts`${runtime.rejectNullKeys}(${orNull(value, scope)}, ${columnLabel(names[i]!)});`);
  });
}

function customCells(
  scope: Scope,
  format: CsvFormat,
  names: readonly string[],
  values: readonly Value[],
): Fragment {
  const style = scope.shared("quoting", quotingCode(format.quoting ?? { quote: '"' }));
  const cells = values.map(({ type, present, code }, i) => {
    const label = columnLabel(names[i]!);
    const text = orNull({ type, present, code: csvText(type, code, format, scope, label) }, scope);
    return ts`${runtime.customCell}(${text}, ${format.delimiter}, ${style}, ${label})`;
  });
  return ts`[${join(cells)}]`;
}

/** Fails where `writeRecord` would. */
export function tryRecord(
  scope: Scope,
  format: Format,
  names: readonly string[],
  values: readonly Value[],
): void {
  rejectNullKeys(scope, format, names, values);
  if (format.kind === "csv" && hasCustomCells(format))
    scope.add(ts`void ${customCells(scope, format, names, values)};`);
  if (lineCanFail(format)) scope.add(ts`void ${logLine(scope, format, names, values)};`);
}

/** Writes one record, without its line end. Whatever can fail comes first, so no record is left half written. */
export function writeRecord(
  scope: Scope,
  format: Format,
  names: readonly string[],
  values: readonly Value[],
  isOneMessage = false,
): void {
  rejectNullKeys(scope, format, names, values);
  if (format.kind === "json") writeJsonRecord(scope, format, names, values, isOneMessage);
  else if (format.kind === "csv") writeCsvRecord(scope, format, names, values);
  else if (format.kind === "framed") writeFramedRecord(scope, OUTPUT, format, names, values);
  else if (format.log)
    scope.add(ts`${runtime.writeText}(${OUTPUT}, ${logLine(scope, format, names, values)});`);
  else
    for (const value of values)
      scope.when(value.present, (body) => body.add(ts`${runtime.writeText}(${OUTPUT}, ${value});`));
}

function csvRowsCode(columns: number, delimiter: string): Fragment {
  return ts`${runtime.csvRows}(${OUTPUT}, ${columns}, ${byteLiteral(delimiter)})`;
}

/** Code that creates the `RowWriter` for such rows, if they can wait in a queue. Computed text can't. */
function rowWriterCode(
  format: Format,
  names: readonly string[],
  values: readonly Value[],
): Fragment | undefined {
  const canWait = values.length > 0 && values.every(({ span }) => !span?.input.isComputed);
  if (!canWait || countCells(values) < values.length) return undefined;
  if (format.kind === "json" && !format.omitsNulls)
    return ts`${runtime.jsonRows}(${OUTPUT}, [${join(names)}])`;
  if (format.kind !== "csv" || hasCustomCells(format) || format.escapesFormulas) return undefined;
  return csvRowsCode(values.length, format.delimiter);
}

/** Writes one record and its line end, or queues it to be written with those that follow. */
export function writeLine(
  scope: Scope,
  format: Format,
  names: readonly string[],
  values: readonly Value[],
): void {
  const code = rowWriterCode(format, names, values);
  // Rows may be written in several places, and must stay in order. So the first place decides whether there is a queue.
  const { queue } = scope.root.once("row queue", () => ({
    queue: code && scope.root.constant("rows", ts`${runtime.rowQueue}(${code})`),
  }));
  if (queue && code) {
    setCells(
      scope,
      scope.shared("row cells", ts`${queue}.cells`),
      values,
      scope.constant("firstCell", ts`${queue}.end`),
    );
    return scope.add(ts`${runtime.queueRow}(${queue});`);
  }
  if (queue) scope.add(ts`${runtime.writeQueuedRows}(${queue});`);
  writeRecord(scope, format, names, values);
  scope.add(ts`${runtime.endLine}(${OUTPUT});`);
}

function writeJsonRecord(
  scope: Scope,
  format: JsonFormat,
  names: readonly string[],
  values: readonly Value[],
  isOneMessage: boolean,
): void {
  const opening = format.omitsNulls && scope.variable("opening", ts`string`, ts`"{"`);
  values.forEach((value, i) => {
    const key = `${JSON.stringify(names[i])}:`;
    if (!opening) {
      const label = `${i === 0 ? "{" : ","}${key}`;
      if (isOneMessage) writeConstant(scope, label);
      else
        scope.add(
          ts`${runtime.writeFixed}(${OUTPUT}, ${scope.shared(`${names[i]} label`, ts`${runtime.fixedText}(${label})`)});`,
        );
      return writeJson(scope, value, format);
    }
    scope.when(value.present, (body) => {
      body.add(ts`${runtime.writeText}(${OUTPUT}, ${opening} + ${key});`);
      body.assign(opening, ts`","`);
      writeJson(body, value, format);
    });
  });
  if (opening) scope.add(ts`${runtime.writeText}(${OUTPUT}, ${opening} === "{" ? "{}" : "}");`);
  else writeConstant(scope, "}");
}

function writeCsvRecord(
  scope: Scope,
  format: CsvFormat,
  names: readonly string[],
  values: readonly Value[],
): void {
  const { delimiter } = format;
  const textOf = (value: Value, i: number): Fragment =>
    csvText(value.type, value.code, format, scope, columnLabel(names[i]!));
  // Such cells can fail, so the whole line is built first.
  if (hasCustomCells(format))
    return scope.add(
      ts`${runtime.writeText}(${OUTPUT}, ${customCells(scope, format, names, values)}.join(${delimiter}));`,
    );
  const byte = hex(delimiter.charCodeAt(0));
  let written = 0;
  values.forEach((value, i) => {
    if (i < written) return;
    if (i > 0) writeConstant(scope, delimiter);
    written = i + (format.escapesFormulas ? 0 : writeCsvCells(scope, values.slice(i), delimiter));
    if (i < written) return;
    if (value.packed && !format.escapesFormulas)
      return scope.add(ts`${runtime.writeCsvPacked}(${OUTPUT}, ${value.packed}, ${byte});`);
    if (value.span && !format.escapesFormulas)
      return scope.add(ts`${runtime.writeCsvSpan}(${spanArguments(value.span)}, ${byte});`);
    const bare = writeBare(value, format);
    scope.when(value.present, (body) =>
      body.add(bare ?? ts`${runtime.writeCsvText}(${OUTPUT}, ${textOf(value, i)}, ${byte});`),
    );
  });
}

/** Writes a present number or time without making a string, where the format leaves its text as it is. */
function writeBare({ type, code }: Value, format: JsonFormat | CsvFormat): Fragment | undefined {
  if (isInteger(type)) return ts`${runtime.writeInteger}(${OUTPUT}, ${code});`;
  if (format.kind === "csv" && (/[\w .:+-]/.test(format.delimiter) || format.decimalMark === ","))
    return undefined;
  if (isFloating(type))
    return ts`${invoke(runtime.writeDouble, OUTPUT, asPrinted(type, code), format.kind === "json" || undefined)};`;
  const write = writesCanonically(type, format) && representationOf(type)?.write?.(OUTPUT, code);
  if (!write) return undefined;
  const mark = ts`${runtime.writeByte}(${OUTPUT}, 0x22);`;
  return format.kind === "json" && type.kind !== "decimal"
    ? lines([mark, ts`${write};`, mark])
    : ts`${write};`;
}

/** How many of the first values can be cells for a `RowWriter`. Without a span among them, none is worth it. */
function countCells(values: readonly Value[]): number {
  const other = values.findIndex(({ span, type }) => !span && (!isInteger(type) || type.kind === "bigint"));
  const cells = other < 0 ? values : values.slice(0, other);
  return cells.some(({ span }) => span) ? cells.length : 0;
}

function setCells(scope: Scope, cells: Fragment, values: readonly Value[], first?: Fragment): void {
  // An integer's code may use `picks` itself, so it runs first.
  const settled = values.map((value) => settle(scope, value));
  settled.forEach(({ span, code }, i) => {
    const at = first ? offset(first, 2 * i) : ts`${2 * i}`;
    scope.add(
      span
        ? ts`${runtime.setSpanCell}(${cells}, ${at}, ${span.start}, ${span.end});`
        : ts`${runtime.setIntegerCell}(${cells}, ${at}, ${code});`,
    );
  });
}

/** Writes the spans and small integers that `values` start with in one call, if that saves any. Gives how many it wrote. */
function writeCsvCells(scope: Scope, values: readonly Value[], delimiter: string): number {
  const count = countCells(values);
  if (count < 2) return 0;
  setCells(scope, values.find(({ span }) => span)!.span!.input.picks, values.slice(0, count));
  scope.add(ts`${runtime.writeCells}(${scope.shared("cell writer", csvRowsCode(count, delimiter))});`);
  return count;
}

function writeConstant(scope: Scope, text: string): void {
  scope.add(
    text.length === 1
      ? ts`${runtime.writeByte}(${OUTPUT}, ${hex(text.charCodeAt(0))} ${inlineComment(quote(text))});`
      : ts`${runtime.writeText}(${OUTPUT}, ${text});`,
  );
}

function spanArguments({ start, end }: ByteSpan): Fragment {
  return ts`${OUTPUT}, ${start}, ${end}`;
}

function writeJson(scope: Scope, value: Value, format: JsonFormat): void {
  const { span, pairs, type } = value;
  if (value.packed) return scope.add(ts`${runtime.writeJsonPacked}(${OUTPUT}, ${value.packed});`);
  if (span) return scope.add(ts`${runtime.writeJsonSpan}(${spanArguments(span)});`);
  const present = scope.simplify(value.present);
  const writeNull = ts`${runtime.writeText}(${OUTPUT}, "null");`;
  if (present === NEVER) return scope.add(writeNull);
  if (type.kind === "string")
    return scope.add(ts`${runtime.writeJsonText}(${OUTPUT}, ${orNull(value, scope)});`);
  const write =
    pairs && !pairs.part
      ? ts`${runtime.writeJsonPairs}(${OUTPUT}, ${pairs.list});`
      : (writeBare(value, format) ??
        ts`${runtime.writeText}(${OUTPUT}, ${toJson(type, value.code, format, scope)});`);
  scope.add(present === ALWAYS ? write : ifThen(not(present), writeNull, write));
}

/** Code for the text of a present value in a CSV cell, before any quoting. */
function csvText(type: SqlType, code: Fragment, format: CsvFormat, scope: Scope, where: Fragment): Fragment {
  const guarded = (text: Fragment): Fragment =>
    format.escapesFormulas ? ts`${runtime.withoutFormula}(${text})` : text;
  const marked = (text: Fragment): Fragment =>
    format.decimalMark === "," ? ts`${text}.replace(".", ",")` : text;
  if (isNested(type)) {
    const delimiter = elementDelimiterFor(type, format);
    const inner = { ...format, decimalMark: undefined, escapesFormulas: false };
    if (!delimiter) return toJson(type, code, { ...inner, kind: "json" }, scope);
    const part = (of: SqlType, item: Fragment): Fragment =>
      ts`(${item} == null ? "" : ${csvText(of, item, inner, scope, where)})`;
    const parts =
      type.kind === "array"
        ? ts`${code}.map(${arrow(scope.name, "element", (element) => part(type.element, element))})`
        : ts`[${join(type.kind === "row" ? type.fields.map((field) => part(field.type, member(code, field.name))) : [])}]`;
    return guarded(ts`${runtime.joinElements}(${parts}, ${delimiter}, ${where})`);
  }
  if (isTemporal(type)) return timeText(type, code, format, scope);
  const text = scalarText(type, code);
  if (type.kind === "string" || type.kind === "bytes") return guarded(text);
  return isFloating(type) || type.kind === "decimal" ? marked(text) : text;
}
