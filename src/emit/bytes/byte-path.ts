import { identifier, join, NOTHING, objectLiteral, runtime, ts, type Name } from "../../code/fragment.js";
import { reads } from "../../code/print.js";
import { closure, declareFunction, ifThen, returning } from "../../code/statement.js";
import { ALWAYS, equal, NEVER } from "../../code/test.js";
import { invoke } from "../../functions/shorthand.js";
import type { Split } from "../../ir/parallel.js";
import { passesOf, tablesByPass } from "../../ir/passes.js";
import { columnsRead, tablesOf } from "../../ir/plan.js";
import type { Format, Table } from "../../ir/table.js";
import { optionsType, processorType, withCapabilities } from "../capabilities.js";
import { readCanFail } from "../column-checks.js";
import type { FunctionDeclaration } from "../declaration.js";
import { sendRow } from "../operators/exchange.js";
import { inPasses } from "../passes.js";
import { functionScope, processorBody, type Compiled } from "../processor-body.js";
import { optionsParameter } from "../query-parameters.js";
import { fileColumns, writePartitionedLine, type FileColumns } from "./file-columns.js";
import { formatCode } from "./format-code.js";
import { prefilteredFormat } from "./prefilter.js";
import { declareParts } from "./read-parts.js";
import { bindCell, type Records } from "./read-record.js";
import { orTypedRows } from "./typed-rows.js";
import { failsToWrite, headerLine, OUTPUT, tryRecord, writeLine } from "./write-record.js";

export interface ByteFormats {
  readonly input: (table: Table) => Format;
  readonly output: Format;
  /** For `run`: the columns of a table that come with each file, and are not in its records. */
  readonly fileColumns?: (table: Table) => readonly string[];
  /** For `run`: so many of the last columns of the result are texts that choose a row's folder. */
  readonly partitionCount?: number;
}

const OPTIONS = identifier("options");

function describeFormat(format: Format): string {
  return { raw: "lines of text", json: "JSON Lines", csv: "CSV", framed: "framed records" }[format.kind];
}

/** `createByteProcessor`, in which reading, the query and writing are one loop. With a `split` it gives a `RangeProcessor`. */
export function byteProcessor(compiled: Compiled, formats: ByteFormats, split?: Split): FunctionDeclaration {
  const { plan, result } = compiled.query;
  const names = result.slice(0, result.length - (formats.partitionCount ?? 0)).map((column) => column.name);
  const state = functionScope("write", "options", "output");
  const buffer = state.constant(
    "memory",
    ts`${runtime.createMemory}(${compiled.isForRun ? runtime.FILE_CAPACITY : NOTHING})`,
  );
  state.add(ts`const ${OUTPUT} = ${runtime.createOutput}(${buffer}, write, ${OPTIONS}.lendChunks);`);
  const header = headerLine(formats.output, names);

  const tables = tablesOf(plan);
  const row = state.name("batchRow");
  const scans = [...passesOf(plan).ofScan];
  /** A table that is read in several passes goes by its alias in each. */
  function nameOf(table: Table, pass: number): string {
    const own = scans.filter(([scan]) => scan.table === table);
    if (own.every(([, each]) => each === pass)) return table.name;
    return own.find(([, each]) => each === pass)?.[0].alias ?? table.name;
  }
  const openTable = (
    table: Table,
    pass: number,
  ): [Table, Records & { recordFormat: Name; file: FileColumns }] => {
    const ofFile = formats.fileColumns?.(table) ?? [];
    const wanted = columnsRead(plan, table).filter((name) => !ofFile.includes(name));
    const stored = { ...table, columns: table.columns.filter(({ name }) => !ofFile.includes(name)) };
    const layout = { table, format: formats.input(table), wanted, buffer };
    const records = { ...layout, parts: declareParts(state, compiled.query, layout) };
    const prefiltered =
      compiled.isOptimized && records.format.kind === "raw"
        ? prefilteredFormat(plan, layout, ofFile)
        : undefined;
    const name = nameOf(table, pass);
    const prefix = tables.length > 1 || name !== table.name ? name : "";
    const recordFormat = state.constant(
      `${prefix} format`,
      prefiltered ?? formatCode({ ...records, table: stored }),
    );
    return [
      table,
      {
        ...records,
        state,
        recordFormat,
        file: fileColumns(state, ofFile),
        row,
        cells: state.constant(`${prefix} cells`, ts`${recordFormat}.cells`),
      },
    ];
  };
  // Each pass reads a table from its start, header and all.
  const inputs = tablesByPass(plan).map((read, pass) => new Map(read.map((table) => openTable(table, pass))));
  const sends = split?.sends;
  const body = processorBody(compiled, state, {
    sharesState:
      split?.gives === "state" ? { merged: split.from ?? split.node, taken: split.node } : undefined,
    writesBytes: true,
    bindColumn(scope, table, column, pass) {
      const records = inputs[pass]!.get(table)!;
      return records.file.bind(scope, column) ?? bindCell(scope, records, column);
    },
    acting: (statements) => ts`${runtime.flushing}(${OUTPUT}, ${closure([], statements)});`,
    goesOn: tables
      .map(formats.input)
      .some((format) => format.kind !== "raw" && format.badRows === "dropmalformed")
      ? undefined
      : ts`${OPTIONS}.onError !== undefined`,
    failsToRead: readCanFail,
    ...orTypedRows(compiled, {
      failsToWrite: (type) => failsToWrite(formats.output, type),
      tryRow: (scope, values) => tryRecord(scope, formats.output, names, values.slice(0, names.length)),
      writeRow(scope, values) {
        if (values.length === names.length) writeLine(scope, formats.output, names, values);
        else writePartitionedLine(scope, formats.output, names, values);
      },
    }),
    ...(sends && { failsToWrite: () => false, writeRow: (scope, values) => sendRow(scope, sends, values) }),
  });

  const { feeds, finishes, partial, takesSnapshots } = body;
  const isFresh = takesSnapshots ? equal(ts`${OPTIONS}.snapshot`, ts`undefined`) : ALWAYS;
  if (header !== "") state.add(ifThen(isFresh, ts`${runtime.writeText}(${OUTPUT}, ${header});`));

  const lendsRoom = Boolean(compiled.isForRun) && feeds.length === 1 && finishes.length === 1;
  const readers = feeds.map(({ table, pass, code, isFull }) => {
    const onRow = state.name(`on ${nameOf(table, pass)} row`);
    state.add(declareFunction(onRow, reads(code, row) ? [[row, ts`number`]] : [], ts`void`, code));
    const done = isFull === NEVER ? NOTHING : ts`, () => ${isFull.yes}`;
    const { recordFormat, file } = inputs[pass]!.get(table)!;
    const plain = ts`${runtime.createReader}(${recordFormat}, ${onRow}, ${OPTIONS}${done})`;
    const reader = file.around(takesSnapshots ? ts`${runtime.keptReader}(${recordFormat}, ${plain})` : plain);
    return [table.name, state.constant(`${nameOf(table, pass)} reader`, reader)] as const;
  });
  let finishing = NOTHING;
  const [finish, isInPasses] = [finishes[0]!, finishes.length > 1];
  if (!finish.isEmpty && !isInPasses) {
    const name = state.name("finish");
    state.add(declareFunction(name, [], ts`void`, finish));
    finishing = ts`, ${name}`;
  }
  const ends = feeds.flatMap(({ table, end }) => (end ? [[table.name, end] as const] : []));
  if (ends.length > 0) finishing = ts`${finishing}, ${objectLiteral(ends)}`;
  const isSingle = tables.length <= 1;
  const create = isSingle
    ? ts`${runtime.byteProcessor}(${readers[0]?.[1] ?? ts`undefined`}`
    : ts`${runtime.tableByteProcessor}(${objectLiteral(readers)}`;
  const tableNames = join(
    tables.map((table) => table.name),
    ts` | `,
  );
  const processor = isInPasses
    ? inPasses(state, body, {
        items: ts`Record<${tableNames}, ${runtime.Chunk}>`,
        copy: ts`(chunk) => new Uint8Array(${runtime.takeChunk}(chunk))`,
        holdsBytes: true,
        reader: (feed) =>
          ts`${runtime.byteProcessor}(${readers[feeds.indexOf(feed)]![1]}, ${OUTPUT}${feed.end ? ts`, ${feed.end}` : NOTHING})`,
        finish: (scope) => ts`() => ${runtime.flushing}(${OUTPUT}, ${closure([], scope)})`,
      })
    : ts`${create}, ${OUTPUT}${finishing})`;
  const ranges = split && readers[0] && [readers[0][1], inputs.at(-1)!.get(tables[0]!)!.recordFormat];
  const sharing = ranges
    ? invoke(runtime.rangeProcessor, processor, ...ranges, partial)
    : partial && ts`{ ...${processor}, partial: ${partial} }`;
  const capabilities = body.capabilities(
    readers.map(([table, reader], i) => [isInPasses ? `${table} ${feeds[i]!.pass + 1}` : table, reader]),
  );
  const whole = withCapabilities(sharing ?? processor, capabilities);
  const forRun = lendsRoom
    ? ts`{ ...${whole}, room: () => ${runtime.inputRoom}(${buffer}, ${readers[0]![1]}) }`
    : whole;
  const listed = isSingle ? undefined : ts`[${join(tables.map((table) => table.name))}]`;
  state.add(returning(compiled.isForRun ? forRun : invoke(runtime.guarded, buffer, whole, listed)));

  const returns = isSingle ? runtime.ByteProcessor : ts`${runtime.TableByteProcessor}<${tableNames}>`;
  const takes = [...new Set(tables.map((table) => describeFormat(formats.input(table))))].join(" and ");
  return {
    kind: "function",
    name: "createByteProcessor",
    doc: `Takes ${takes} in UTF-8, cut anywhere, and gives ${describeFormat(formats.output)} to \`write\`.`,
    code: ts`(write: (chunk: Uint8Array) => void, ${optionsParameter(compiled.query, optionsType(ts`${runtime.ByteOptions}<Output>`, capabilities))}): ${processorType(returns, capabilities)} {\n${state}\n}`,
  };
}
