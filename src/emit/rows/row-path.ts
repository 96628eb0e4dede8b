import { binding, identifier, NOTHING, objectLiteral, ts, type Fragment } from "../../code/fragment.js";
import { isFallible, someExpression } from "../../ir/expression.js";
import { allExpressions, scansOf, tablesOf, type Query } from "../../ir/plan.js";
import type { Declaration } from "../declaration.js";
import { functionScope, processorBody, type Compiled, type Feed } from "../processor-body.js";
import { bindField, fieldCanFail, outwardCode } from "./row-values.js";

const [ROW, EMIT, OPTIONS] = [identifier("row"), identifier("emit"), identifier("options")];

/** `createProcessor` and `run`. */
export function rowPath(compiled: Compiled): Declaration[] {
  const { query } = compiled;
  const state = functionScope("row", "emit", "options");
  const { feeds, finish } = processorBody(compiled, state, {
    bindColumn: (scope, _, column) => bindField(scope, ROW, column),
    writeRow(scope, values) {
      const fields = values.map((value, i) => [query.result[i]!.name, outwardCode(scope, value)] as const);
      scope.add(ts`${EMIT}(${objectLiteral(fields)});`);
    },
  });

  const canFail = rowsCanFail(query);
  const finishing = finish.isEmpty ? ts`() => {}` : ts`onlyOnce(() => {\n${finish}\n})`;
  const isSingle = feeds.length <= 1;
  const processor = (feed: Feed | undefined, end: Fragment): Fragment => {
    const type = isSingle ? ts`Input` : ts`Input[${feed!.table.name}]`;
    const body = ts`{\n${feed?.code ?? NOTHING}\n}`;
    const parameter = isSingle ? binding(ROW) : ROW;
    const push = canFail
      ? ts`push: reportingFailures((${parameter}: ${type}) => ${body}, ${OPTIONS})`
      : ts`push(${parameter}) ${body}`;
    return ts`{\n${push},\nend: ${end},\ndone: () => ${feed?.isFull.yes ?? true},\n}`;
  };
  const result = isSingle
    ? processor(feeds[0], finishing)
    : ts`combineTables<Input>(${objectLiteral(feeds.map((feed) => [feed.table.name, processor(feed, ts`() => {}`)]))}, ${finishing})`;

  state.add(ts`return ${result};`);
  const returns = isSingle ? ts`Processor<Input>` : ts`TableProcessor<Input>`;
  return [
    {
      kind: "function",
      name: "createProcessor",
      doc: "Takes rows one at a time, and gives each result to `emit` as soon as it is known.",
      code: ts`(${binding(EMIT)}: (row: Output) => void, ${binding(OPTIONS)}: Options = {}): ${returns} {\n${state}\n}`,
    },
    { kind: "function", name: "run", doc: "", code: runFunction(tablesOf(query.plan).length) },
  ];
}

function rowsCanFail(query: Query): boolean {
  const checksFields = scansOf(query.plan).some((scan) =>
    scan.columns.some((column) => fieldCanFail(column.type)),
  );
  return checksFields || someExpression(allExpressions(query), isFallible);
}

function runFunction(tableCount: number): Fragment {
  const start = ts`const results: Output[] = [];\nconst processor = createProcessor((row) => results.push(row), options);`;
  if (tableCount > 1) {
    const tables = ts`tables: { [Table in keyof Input]: Iterable<Input[Table]> }`;
    return ts`(${tables}, options?: Options): Output[] {\n${start}\npushTables(processor, tables);\nreturn results;\n}`;
  }
  return ts`(rows: Iterable<Input>${tableCount === 0 ? ts` = []` : NOTHING}, options?: Options): Output[] {
${start}
for (const row of rows) {
processor.push(row);
if (processor.done()) break;
}
processor.end();
return results;
}`;
}
