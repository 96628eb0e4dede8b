import { binding, identifier, join, NOTHING, objectLiteral, ts, type Fragment } from "../../code/fragment.js";
import type { BigintAs } from "../../code/type-syntax.js";
import { isFallible, someExpression } from "../../ir/expression.js";
import { allExpressions, scansOf, tablesOf, type Query } from "../../ir/plan.js";
import { membersOf, optionsType, processorType, withAbilities } from "../abilities.js";
import type { Declaration } from "../declaration.js";
import { functionScope, processorBody, type Compiled, type Feed } from "../processor-body.js";
import { optionsParameter } from "../query-parameters.js";
import { bindField, fieldCanFail, mayNotFit, outwardCode } from "./row-values.js";

const [ROW, EMIT, OPTIONS] = [identifier("row"), identifier("emit"), identifier("options")];

/** `createProcessor` and `run`. */
export function rowPath(compiled: Compiled): Declaration[] {
  const { query, bigint = "bigint" } = compiled;
  const state = functionScope("row", "emit", "options");
  const { feeds, finish, ...body } = processorBody(compiled, state, {
    bindColumn: (scope, _, column) => bindField(scope, ROW, column, bigint),
    writeRow(scope, values) {
      const fields = query.result.map(
        ({ name }, i) => [name, outwardCode(scope, values[i]!, name, bigint)] as const,
      );
      scope.add(ts`${EMIT}(${objectLiteral(fields)});`);
    },
  });

  const abilities = body.abilities();
  const options = optionsType(ts`Options`, abilities);
  const canFail = rowsCanFail(query, bigint);
  const finishing = finish.isEmpty ? ts`() => {}` : ts`onlyOnce(() => {\n${finish}\n})`;
  const isSingle = feeds.length <= 1;
  const processor = (feed: Feed | undefined, end: Fragment, more: Fragment[] = []): Fragment => {
    const type = isSingle ? ts`Input` : ts`Input[${feed!.table.name}]`;
    const block = ts`{\n${feed?.code ?? NOTHING}\n}`;
    const parameter = isSingle ? binding(ROW) : ROW;
    const push = canFail
      ? ts`push: reportingFailures((${parameter}: ${type}) => ${block}, ${OPTIONS})`
      : ts`push(${parameter}) ${block}`;
    return ts`{\n${push},\nend: ${end},\ndone: () => ${feed?.isFull.yes ?? true},\n${join(more)}}`;
  };
  const result = isSingle
    ? processor(feeds[0], finishing, membersOf(abilities))
    : withAbilities(
        ts`combineTables<Input>(${objectLiteral(feeds.map((feed) => [feed.table.name, processor(feed, ts`() => {}`)]))}, ${finishing})`,
        abilities,
      );

  state.add(ts`return ${result};`);
  const returns = processorType(isSingle ? ts`Processor<Input>` : ts`TableProcessor<Input>`, abilities);
  return [
    {
      kind: "function",
      name: "createProcessor",
      doc: "Takes rows one at a time, and gives each result to `emit` as soon as it is known.",
      code: ts`(${binding(EMIT)}: (row: Output) => void, ${optionsParameter(query, options, binding(OPTIONS))}): ${returns} {\n${state}\n}`,
    },
    {
      kind: "function",
      name: "run",
      doc: "",
      code: runFunction(tablesOf(query.plan).length, optionsParameter(query, options)),
    },
  ];
}

function rowsCanFail(query: Query, bigint: BigintAs): boolean {
  const checksFields = scansOf(query.plan).some((scan) =>
    scan.columns.some((column) => fieldCanFail(column.type, bigint)),
  );
  const checksResults = query.result.some(({ expression }) => mayNotFit(expression.type, bigint));
  return checksFields || checksResults || someExpression(allExpressions(query), isFallible);
}

function runFunction(tableCount: number, options: Fragment): Fragment {
  const start = ts`const results: Output[] = [];\nconst processor = createProcessor((row) => results.push(row), options);`;
  if (tableCount > 1) {
    const tables = ts`tables: { [Table in keyof Input]: Iterable<Input[Table]> }`;
    return ts`(${tables}, ${options}): Output[] {\n${start}\npushTables(processor, tables);\nreturn results;\n}`;
  }
  return ts`(rows: Iterable<Input>${tableCount === 0 ? ts` = []` : NOTHING}, ${options}): Output[] {
${start}
for (const row of rows) {
processor.push(row);
if (processor.done()) break;
}
processor.end();
return results;
}`;
}
