import { identifier, NOTHING, objectLiteral, runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { closure, returning } from "../../code/statement.js";
import type { ValueForms } from "../../code/value-forms.js";
import { tablesOf, type Query } from "../../ir/plan.js";
import { parametersOf } from "../../ir/query-parameters.js";
import { DELETED_COLUMN, type Format, type Table } from "../../ir/table.js";
import type { Declaration } from "../declaration.js";
import { functionScope } from "../processor-body.js";
import { optionsParameter } from "../query-parameters.js";
import { bindField, outwardCode } from "../rows/row-values.js";
import type { ByteFormats } from "./byte-path.js";
import { formatCode } from "./format-code.js";
import { bindCell } from "./read-record.js";
import { OUTPUT, writeRecord } from "./write-record.js";

/** The exports of the byte path beside its processor: a web stream, and the codecs for single messages. */
export function streamAndCodecs(query: Query, formats: ByteFormats, forms: ValueForms): Declaration[] {
  const tables = tablesOf(query.plan);
  const create =
    parametersOf(query).length > 0
      ? ts`(write, given) => createByteProcessor(write, { ...given, parameters: options.parameters })`
      : ts`createByteProcessor`;
  const stream: Declaration = {
    kind: "function",
    name: "createTransformStream",
    doc: "`createByteProcessor` as a web stream.",
    code: ts`(${optionsParameter(query, runtime.ReadOptions)}): TransformStream<Uint8Array, Uint8Array> {\nreturn ${runtime.byteStream}(${create}, options);\n}`,
  };
  return [
    ...(tables.length === 1 ? [stream] : []),
    {
      kind: "function",
      name: "decode",
      doc: "Reads one message as one row.",
      code: decodeFunction(tables, formats, forms),
    },
    {
      kind: "function",
      name: "encode",
      doc: "Writes one row as one message, with no header or line end.",
      code: encodeFunction(query, formats.output, forms),
    },
  ];
}

function decodeFunction(tables: readonly Table[], formats: ByteFormats, forms: ValueForms): Fragment {
  const root = functionScope("message", "table", "decoders");
  const bodies = tables.map((table) => decodeBody(root.child("row"), table, formats.input(table), forms));
  const constants = root.isEmpty ? NOTHING : ts`${root}\n`;
  if (tables.length === 1) return ts`(message: Uint8Array): Input {\n${constants}${bodies[0]!}\n}`;
  const decoders = objectLiteral(tables.map((table, i) => [table.name, closure([], bodies[i]!)]));
  return ts`<Table extends keyof Input>(table: Table, message: Uint8Array): Input[Table] {
${constants}const decoders: { [Name in keyof Input]: () => Input[Name] } = ${decoders};
return decoders[table]();
}`;
}

function decodeBody(scope: Scope, table: Table, declared: Format, forms: ValueForms): Fragment {
  const format = declared.kind === "csv" ? { ...declared, header: false, keepsEmptyRows: true } : declared;
  const wanted = table.columns.map((column) => column.name);
  const buffer = scope.constant("memory", ts`${runtime.messageMemory}()`);
  const isLine = format.kind === "csv" ? ts`, true` : NOTHING;
  const recordFormat = scope.constant(
    "format",
    ts`${runtime.parseMessage}(${formatCode({ table, format, wanted, buffer })}, message${isLine})`,
    { canFail: true },
  );
  const cells = scope.constant("cells", ts`${recordFormat}.cells`);
  const records = { table, format, wanted, buffer, state: scope, recordFormat, cells };
  const fields = table.columns
    .filter(({ name }) => name !== DELETED_COLUMN)
    .map(
      (column) =>
        [
          column.name,
          outwardCode(scope, bindCell(scope, records, column).read(scope), column.name, forms),
        ] as const,
    );
  scope.add(returning(ts`${objectLiteral(fields)}`));
  return scope.code;
}

function encodeFunction({ result }: Query, format: Format, forms: ValueForms): Fragment {
  const root = functionScope("row", "output");
  const row = identifier("row");
  const values = result.map(({ name, expression }, id) =>
    bindField(root, row, { id, name, type: expression.type }, forms).read(root),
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
