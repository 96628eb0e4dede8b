import type { Cell } from "../../frames.js";
import type { Connector } from "../connector.js";
import { generatorOf } from "../generated-values.js";
import { pacedRows } from "../paced-rows.js";
import { createFaker, parseTemplate } from "./expression.js";
import type { FakerTable, FakeScalar } from "./table.js";

export const faker: Connector<FakerTable> = {
  openSource: ({ table, origin }, _, signal) => ({
    parts: [{ name: table, chunks: fakeRows(origin.table, signal) }],
  }),
};

function fakeRows(table: FakerTable, signal: AbortSignal | undefined): AsyncGenerator<Uint8Array> {
  const source = createFaker(table.seed);
  function ofScalar({ expression, part }: FakeScalar): () => Cell {
    const fill = parseTemplate(expression, source);
    const piece = part === "date" ? "$1" : "$2";
    return part ? () => fill().replace(/^(\d{4}-\d\d-\d\d) (.*)/, piece) : fill;
  }
  return pacedRows(
    generatorOf(table.row, ofScalar, () => source.number.float()),
    table,
    signal,
  );
}
