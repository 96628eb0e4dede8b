import { identifier, join, NOTHING, objectLiteral, runtime, ts, type Fragment } from "../../code/fragment.js";
import { reads } from "../../code/print.js";
import { binding, block, closure, returning } from "../../code/statement.js";
import { valueForms, type ValueForms } from "../../code/value-forms.js";
import { isFallible, someExpression } from "../../ir/expression.js";
import { tablesByPass } from "../../ir/passes.js";
import {
  allExpressions,
  columnsRead,
  nodesOf,
  tableScansOf,
  tablesOf,
  type Plan,
  type Query,
} from "../../ir/plan.js";
import { membersOf, optionsType, processorType, withCapabilities } from "../capabilities.js";
import type { Declaration } from "../declaration.js";
import { inPasses } from "../passes.js";
import { functionScope, processorBody, type Compiled, type Feed } from "../processor-body.js";
import { optionsParameter } from "../query-parameters.js";
import { bindField, fieldCanFail, mayNotFit, outwardCode } from "./row-values.js";

const [ROW, EMIT, OPTIONS] = [identifier("row"), identifier("emit"), identifier("options")];

/** `createProcessor` and `run`. */
export function rowPath(compiled: Compiled): Declaration[] {
  const { query, forms = valueForms() } = compiled;
  const state = functionScope("row", "emit", "options");
  const body = processorBody(compiled, state, {
    bindColumn: (scope, _, column) => bindField(scope, ROW, column, forms),
    failsToRead: (type) => fieldCanFail(type, forms),
    failsToWrite: (type) => mayNotFit(type, forms),
    tryRow(scope, values) {
      query.result.forEach(({ name, expression }, i) => {
        if (mayNotFit(expression.type, forms))
          scope.add(ts`void ${outwardCode(scope, values[i]!, name, forms)};`);
      });
    },
    writeRow(scope, values) {
      const fields = query.result.map(
        ({ name }, i) => [name, outwardCode(scope, values[i]!, name, forms)] as const,
      );
      const typed =
        query.changes && values[0]!.constant === undefined
          ? fields.with(0, ["op", ts`${fields[0]![1]} as ${runtime.Change}`])
          : fields;
      scope.add(ts`${EMIT}(${objectLiteral(typed)});`);
    },
  });

  const { feeds, finishes } = body;
  const finish = finishes.at(-1)!;
  const tables = tablesOf(query.plan);
  const canFail = rowsCanFail(query, forms);
  const finishing = finish.isEmpty ? ts`() => {}` : ts`${runtime.onlyOnce}(${closure([], finish)})`;
  const isSingle = tables.length <= 1;
  const processor = (feed: Feed | undefined, end: Fragment, more: Fragment[] = []): Fragment => {
    const type = isSingle ? ts`Input` : ts`Input[${feed!.table.name}]`;
    const code = block(ts`{\n${feed?.code ?? NOTHING}\n}`);
    const parameter = reads(code, ROW) ? ROW : ts`_row`;
    const push = canFail
      ? ts`push: ${runtime.reportingFailures}((${parameter}: ${type}) => ${code}, ${OPTIONS})`
      : ts`push(${parameter}) ${code}`;
    return ts`{\n${push},\nend: ${end},\ndone: () => ${feed?.isFull.yes ?? true},\n${join(more)}}`;
  };
  const passes =
    finishes.length > 1 &&
    inPasses(state, body, {
      items: isSingle ? ts`Record<${tables[0]!.name}, Input>` : ts`Input`,
      copy: ts`${runtime.copyFields}(${objectLiteral(tables.map((table) => [table.name, ts`[${join(columnsRead(query.plan, table))}]`]))})`,
      holdsBytes: false,
      reader: (feed) => processor(feed, feed.end ?? ts`() => {}`),
      finish: (scope) => closure([], scope),
    });
  const capabilities = body.capabilities();
  const result = passes
    ? withCapabilities(passes, capabilities)
    : isSingle
      ? processor(feeds[0], finishing, membersOf(capabilities))
      : withCapabilities(
          ts`${runtime.combineTables}<Input>(${objectLiteral(feeds.map((feed) => [feed.table.name, processor(feed, feed.end ?? ts`() => {}`)]))}, ${finishing})`,
          capabilities,
        );

  state.add(returning(ts`${result}`));
  const options = optionsType(
    reads(state.code, OPTIONS) ? runtime.Options : runtime.UnusedOptions,
    capabilities,
  );
  const returns = processorType(
    isSingle ? ts`${runtime.Processor}<Input>` : ts`${runtime.TableProcessor}<Input>`,
    capabilities,
  );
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
      code: runFunction(query.plan, optionsParameter(query, options)),
    },
  ];
}

function rowsCanFail(query: Query, forms: ValueForms): boolean {
  const checksFields = tableScansOf(query.plan).some((scan) =>
    scan.columns.some((column) => fieldCanFail(column.type, forms)),
  );
  const checksResults = query.result.some(({ expression }) => mayNotFit(expression.type, forms));
  const hasSubquery = nodesOf(query.plan).some(
    (node) => node.kind === "join" && (node.type === "single" || node.type === "fold"),
  );
  const hasTime = nodesOf(query.plan).some(({ kind }) => kind === "watermark" || kind === "window");
  return (
    checksFields ||
    hasTime ||
    checksResults ||
    hasSubquery ||
    someExpression(allExpressions(query), isFallible)
  );
}

function runFunction(plan: Plan, options: Fragment): Fragment {
  const tableCount = tablesOf(plan).length;
  const passes = tablesByPass(plan);
  const order = [...new Set(passes.flat())].map(({ name }) => name);
  const push =
    passes.length > 1
      ? ts`${runtime.pushInOrder}(processor, tables, [${join(order)}]);`
      : ts`${runtime.pushTables}(processor, tables);`;
  const start = ts`const results: Output[] = [];\nconst processor = createProcessor((row) => results.push(row), options);`;
  if (tableCount > 1) {
    const tables = ts`tables: { [Table in keyof Input]: Iterable<Input[Table]> }`;
    return ts`(${tables}, ${options}): Output[] {\n${start}\n${push}\nreturn results;\n}`;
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
