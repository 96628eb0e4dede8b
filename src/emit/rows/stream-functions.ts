import { identifier, join, NOTHING, runtime, ts, type Fragment } from "../../code/fragment.js";
import { tablesByPass } from "../../ir/passes.js";
import { tablesOf, type Query } from "../../ir/plan.js";
import type { Declaration } from "../declaration.js";
import { optionsParameter } from "../query-parameters.js";

const STREAMS = {
  rows: {
    name: "stream",
    create: identifier("createProcessor"),
    source: (row: Fragment) => ts`${runtime.Source}<${row}>`,
    helpers: [runtime.streamRows, runtime.streamTables],
  },
  chunks: {
    name: "streamBytes",
    create: identifier("createByteProcessor"),
    source: () => runtime.ByteSource,
    helpers: [runtime.streamRecords, runtime.streamTableRecords],
  },
} as const;

/** `stream` or `streamBytes`. `options` is the type of those that its processor takes. */
export function streamFunction(
  query: Query,
  takes: keyof typeof STREAMS,
  options: Fragment,
  row = ts`Input`,
): Declaration {
  const { name, create, source, helpers } = STREAMS[takes];
  const count = tablesOf(query.plan).length;
  const input = identifier(count > 1 ? "tables" : takes);
  const type = count > 1 ? ts`{ [Table in keyof Input]: ${source(ts`${row}[Table]`)} }` : source(row);
  const call =
    count > 1
      ? ts`${helpers[1]}(${create}, ${input}, options, ${readingOrder(query)})`
      : ts`${helpers[0]}(${create}, ${input}, options)`;
  const last = optionsParameter(query, ts`${options} & ${runtime.Abortable}`);
  const parameters = ts`${input}: ${type}${count === 0 ? ts` = []` : NOTHING}, ${last}`;
  return {
    kind: "function",
    name,
    doc: "",
    code: ts`(${parameters}): AsyncGenerator<Output, void> {\nreturn ${call};\n}`,
  };
}

/** The tables of each pass. One that a later pass reads again is held by the processor. */
function readingOrder({ plan }: Query): Fragment {
  const passes = tablesByPass(plan);
  const firsts = passes.map((tables, i) =>
    tables.filter((table) => !passes.slice(0, i).flat().includes(table)),
  );
  const groups = firsts
    .filter((tables) => tables.length > 0)
    .map((tables) => ts`[${join(tables.map(({ name }) => name))}]`);
  return ts`[${join(groups)}]`;
}
