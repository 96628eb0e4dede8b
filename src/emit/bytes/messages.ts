import { identifier, objectLiteral, runtime, ts, type Fragment } from "../../code/fragment.js";
import { Scope } from "../../code/scope.js";
import { closure, returning } from "../../code/statement.js";
import type { ValueForms } from "../../code/value-forms.js";
import { heldValue } from "../../code/value.js";
import { lineCheck, lineColumn } from "../../functions/logs/line-columns.js";
import { quietSite } from "../../functions/shorthand.js";
import { literal, reference } from "../../ir/expression.js";
import { tablesOf, type Query } from "../../ir/plan.js";
import { DELETED_COLUMN, logOf, type Format, type LogFormat, type Table } from "../../ir/table.js";
import { STRING } from "../../ir/types.js";
import type { Declaration } from "../declaration.js";
import { bindValue } from "../expression/compiler.js";
import { createCompiler } from "../expression/create-compiler.js";
import { functionScope, type Compiled } from "../processor-body.js";
import { optionsParameter } from "../query-parameters.js";
import { bindField } from "../rows/row-input.js";
import { outwardCode } from "../rows/row-output.js";
import { streamFunction } from "../rows/stream-functions.js";
import type { ByteFormats } from "./byte-path.js";
import { formatCode } from "./format-code.js";
import { bindCell } from "./read-record.js";
import { OUTPUT, writeRecord } from "./write-record.js";

/** The exports of the byte path beside its processor: a web stream, and the codecs for single messages. */
export function streamAndCodecs(compiled: Compiled, formats: ByteFormats, forms: ValueForms): Declaration[] {
  const { query } = compiled;
  const tables = tablesOf(query.plan);
  const stream: Declaration = {
    kind: "function",
    name: "createTransformStream",
    doc: "`createByteProcessor` as a web stream.",
    code: ts`(${optionsParameter(query, runtime.ReadOptions)}): TransformStream<Uint8Array, Uint8Array> {\nreturn ${runtime.byteStream}(${identifier("createByteProcessor")}, options);\n}`,
  };
  return [
    ...(tables.length === 1 ? [stream] : []),
    streamFunction(query, "chunks", runtime.ReadOptions),
    {
      kind: "function",
      name: "decode",
      doc: "Reads one message as one row.",
      code: decodeFunction(compiled, formats, forms),
    },
    {
      kind: "function",
      name: "encode",
      doc: "Writes one row as one message, with no header or line end.",
      code: encodeFunction(query, formats.output, forms),
    },
  ];
}

function decodeFunction(compiled: Compiled, formats: ByteFormats, forms: ValueForms): Fragment {
  const tables = tablesOf(compiled.query.plan);
  // One namer for all tables, since a name that one of them reads keeps every declaration of it.
  const { name } = functionScope("message", "table", "readers");
  const forTables = tables.map((table) => {
    const scope = new Scope(name);
    const format = formats.input(table);
    const log = logOf(format);
    if (!log) {
      const row = decodedRow(scope, table, format, forms);
      return { body: ts`return ${row};`, arrow: ts`() => (${row})` };
    }
    scope.add(returning(decodedLine(scope, compiled, table, log, forms)));
    return { body: ts`${scope}`, arrow: closure([], scope) };
  });
  if (tables.length === 1) return ts`(message: ${runtime.Chunk}): Input {\n${forTables[0]!.body}\n}`;
  const decoders = objectLiteral(tables.map((table, i) => [table.name, forTables[i]!.arrow]));
  return ts`<Table extends keyof Input>(table: Table, message: ${runtime.Chunk}): Input[Table] {
const readers: { [Name in keyof Input]: () => Input[Name] } = ${decoders};
return readers[table]();
}`;
}

function decodedLine(
  scope: Scope,
  compiled: Compiled,
  table: Table,
  log: LogFormat,
  forms: ValueForms,
): Fragment {
  const site = quietSite(compiled, table.span);
  const column = { id: 0, name: "line", type: STRING };
  const line = reference(column, table.span);
  const result = table.columns.map((each) => ({
    name: each.name,
    expression: each.metadata ? literal(null, each.type, table.span) : lineColumn(log, line, each, site),
  }));
  const compiler = createCompiler(
    { plan: { kind: "values", columns: [column], rows: [] }, result },
    compiled,
    compiled.source,
  );
  const text = scope.constant("line", ts`${runtime.messageText}(message).replace(/\\r?\\n$/, "")`);
  bindValue(compiler, column, scope, heldValue(text, STRING));
  const check = lineCheck(log, line, site);
  if (check) compiler.test(scope, check);
  const fields = result.map(
    ({ name, expression }) =>
      [name, outwardCode(scope, compiler.value(scope, expression, name), name, forms)] as const,
  );
  return objectLiteral(fields);
}

function decodedRow(state: Scope, table: Table, format: Format, forms: ValueForms): Fragment {
  const columns = table.columns.filter(({ name }) => name !== DELETED_COLUMN);
  if (format.kind === "raw")
    return objectLiteral(
      columns.map(({ name, metadata }) => [name, metadata ? ts`null` : ts`${runtime.messageText}(message)`]),
    );
  const layout = {
    table,
    format,
    wanted: table.columns.map(({ name }) => name),
    buffer: state.name("memory"),
    isMessage: true,
  };
  const recordFormat = state.constant("format", formatCode(layout));
  const records = {
    ...layout,
    state,
    recordFormat,
    cells: state.constant("cells", ts`${recordFormat}.cells`),
  };
  const row = state.child("row");
  const fields = columns.map(
    (column) =>
      [column.name, outwardCode(row, bindCell(row, records, column).read(row), column.name, forms)] as const,
  );
  row.add(returning(objectLiteral(fields)));
  const isLine = format.kind === "csv" ? [["isLine", ts`true`] as const] : [];
  state.add(returning(objectLiteral([["format", recordFormat], ...isLine, ["read", closure([], row)]])));
  return ts`${runtime.decodeMessage}(decode, ${table.name}, message, ${closure([layout.buffer], state)})`;
}

function encodeFunction({ result }: Query, format: Format, forms: ValueForms): Fragment {
  const root = functionScope("row", "output");
  const row = identifier("row");
  root.add(ts`${runtime.checkRow}(${row});`);
  const values = result.map(({ name, expression }) =>
    bindField(root, row, { name, type: expression.type }, forms).read(root),
  );
  const body = root.child("row");
  writeRecord(
    body,
    format,
    result.map((column) => column.name),
    values,
    true,
  );
  root.add(returning(ts`${runtime.encodeMessage}(${closure([OUTPUT], body)})`));
  return ts`(row: Output): Uint8Array {\n${root}\n}`;
}
