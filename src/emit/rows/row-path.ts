import { identifier, join, NOTHING, objectLiteral, runtime, ts, type Fragment } from "../../code/fragment.js";
import { reads } from "../../code/print.js";
import { binding, block, closure, returning } from "../../code/statement.js";
import { NEVER } from "../../code/test.js";
import { valueForms } from "../../code/value-forms.js";
import { invoke } from "../../functions/shorthand.js";
import { visitExpressions } from "../../ir/expression.js";
import { tablesByPass } from "../../ir/passes.js";
import { allExpressions, columnsRead, tablesOf, type Query } from "../../ir/plan.js";
import { optionsType, processorType, withCapabilities } from "../capabilities.js";
import { readCanFail } from "../column-checks.js";
import type { Declaration } from "../declaration.js";
import { inPasses } from "../passes.js";
import { functionScope, processorBody, type Compiled, type Feed } from "../processor-body.js";
import { optionsParameter } from "../query-parameters.js";
import { takenInput } from "./interfaces.js";
import { bindField } from "./row-input.js";
import { emitting, failsOutward, outputColumns, outputRow, tryOutputRow } from "./row-output.js";
import { streamFunction } from "./stream-functions.js";

const [ROW, EMIT, OPTIONS] = [identifier("row"), identifier("emit"), identifier("options")];

/** The names of the columns that are read anywhere but as a whole column of the result. */
function columnsComputedWith({ plan, result }: Query): Set<string> {
  const names = new Set<string>();
  const computed = result.filter(({ expression }) => expression.kind !== "column");
  visitExpressions(
    allExpressions({ plan, result: computed }),
    (node) => node.kind === "column" && names.add(node.column.name),
  );
  return names;
}

/** `createProcessor`, `run` and `stream`. */
export function rowPath(compiled: Compiled): Declaration[] {
  const { forms = valueForms() } = compiled;
  const query = { ...compiled.query, result: outputColumns(compiled.query, forms) };
  const computedWith = columnsComputedWith(query);
  const state = functionScope("row", "emit", "options");
  const body = processorBody({ ...compiled, query }, state, {
    bindColumn(scope, _table, column) {
      const onlyPasses = forms.timestamps === "text" && !computedWith.has(column.name);
      return bindField(scope, ROW, column, forms, onlyPasses);
    },
    failsToRead: readCanFail,
    failsToWrite: (type) => failsOutward(type, forms),
    tryRow: (scope, values) => tryOutputRow(scope, query, values, forms),
    writeRow: (scope, values) =>
      scope.add(emitting(EMIT, outputRow(scope, query, values, forms), compiled.sharesRuntime)),
  });

  const { feeds, finishes } = body;
  const finish = finishes.at(-1)!.isEmpty ? undefined : closure([], finishes.at(-1)!);
  const tables = tablesOf(query.plan);
  const input = takenInput(query, forms);
  const isSingle = tables.length <= 1;
  function processor(feed: Feed | undefined, end: Fragment | undefined): Fragment {
    const steps = [
      ...(feed ? [ts`push${block(ts`(${reads(feed.code, ROW) ? ROW : NOTHING}) {\n${feed.code}\n}`)}`] : []),
      ...(end ? [ts`end: ${end}`] : []),
      ...(feed?.isFull === NEVER ? [] : [ts`done: () => ${feed?.isFull.yes ?? true}`]),
      ...(body.takesSnapshots ? [ts`hasState: true`] : []),
    ];
    const type = isSingle ? input : ts`${input}[${feed!.table.name}]`;
    return ts`${runtime.rowProcessor}<${type}>(${OPTIONS}, {\n${join(steps)}\n})`;
  }
  function whole(): Fragment {
    if (finishes.length > 1)
      return inPasses(state, body, {
        items: isSingle ? ts`Record<${tables[0]!.name}, ${input}>` : input,
        copy: ts`${runtime.copyFields}(${objectLiteral(tables.map((table) => [table.name, ts`[${join(columnsRead(query.plan, table))}]`]))})`,
        holdsBytes: false,
        reader: (feed) => processor(feed, feed.end),
        finish: (scope) => closure([], scope),
      });
    if (isSingle) return processor(feeds[0], finish);
    const processors = objectLiteral(feeds.map((feed) => [feed.table.name, processor(feed, feed.end)]));
    return invoke(ts`${runtime.combineTables}<${input}>`, processors, finish);
  }
  const code = whole();
  const capabilities = body.capabilities();
  state.add(returning(withCapabilities(code, capabilities)));

  const options = optionsType(runtime.Options, capabilities);
  const returns = processorType(
    isSingle ? ts`${runtime.Processor}<${input}>` : ts`${runtime.TableProcessor}<${input}>`,
    capabilities,
  );
  return [
    {
      kind: "function",
      name: "createProcessor",
      doc: "Takes rows one at a time, and gives each result to `emit` as soon as it is known.",
      code: ts`(${binding(EMIT)}: (row: Output) => void, ${optionsParameter(query, options)}): ${returns} {\n${state}\n}`,
    },
    {
      kind: "function",
      name: "run",
      doc: "",
      code: runFunction(query, input, optionsParameter(query, options)),
    },
    streamFunction(query, "rows", options, input),
  ];
}

function runFunction({ plan }: Query, input: Fragment, options: Fragment): Fragment {
  const count = tablesOf(plan).length;
  const create = identifier("createProcessor");
  if (count <= 1)
    return ts`(rows: Iterable<${input}>${count === 0 ? ts` = []` : NOTHING}, ${options}): Output[] {
return ${runtime.runRows}(${create}, rows, options);
}`;
  const passes = tablesByPass(plan);
  const order =
    passes.length > 1 ? ts`[${join([...new Set(passes.flat())].map(({ name }) => name))}]` : undefined;
  return ts`(tables: { [Table in keyof Input]: Iterable<${input}[Table]> }, ${options}): Output[] {
return ${invoke(runtime.runTables, create, ts`tables`, OPTIONS, order)};
}`;
}
