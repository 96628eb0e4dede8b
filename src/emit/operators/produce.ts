import { join, runtime, target, ts, type Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { binding, block, BREAK, ifRead, ifThen, RETURN } from "../../code/statement.js";
import { ALWAYS, any, NEVER } from "../../code/test.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { hold, orNull, type Value } from "../../code/value.js";
import { definitionOf } from "../../functions/catalog.js";
import { conjuncts } from "../../ir/conditions.js";
import type { Column } from "../../ir/expression.js";
import { branchDefinitions, rowsReadBy, type RowCount } from "../../ir/plan.js";
import type { Physical, PhysicalPlan } from "../../lower/physical-plan.js";
import { undoCall } from "../effects/statements.js";
import { bindHeld, bindValue } from "../expression/compiler.js";
import { produceDistinct } from "../groups/distinct.js";
import { produceJoin } from "../joins/join.js";
import { rowCountCode } from "../query-parameters.js";
import { keptVariable } from "../state/kept-state.js";
import { produceRevisedGroups, produceUpserts, produceWindowGroups } from "../streams/groups.js";
import { produceStreamJoin } from "../streams/joins.js";
import { produceMatches } from "../streams/matches.js";
import { produceOverTime, produceSortedByTime } from "../streams/ordered.js";
import { produceTopN } from "../streams/top-n.js";
import { produceSessions, produceWatermarked, produceWindowed } from "../streams/windows.js";
import { produceChecked } from "./check.js";
import { produceReceived } from "./exchange.js";
import type { Consumer, Flow } from "./flow.js";
import { NO_CONSUMER } from "./omitted.js";
import { produceBreaker } from "./pipeline-breakers.js";

/** Each operator writes its part of a loop, and has its consumer write the rest. */
export function produce(flow: Flow, plan: PhysicalPlan, consumer: Consumer): void {
  switch (plan.operator) {
    case "TableScan":
      return flow.readTable(plan, consumer);
    case "Values":
      return plan.received
        ? produceReceived(flow, plan.received, consumer)
        : produceValues(flow, plan, consumer);
    case "Compute":
      // Its columns are compiled where they are read.
      return flow.produce(plan.input, consumer);
    case "Filter":
      return produceFiltered(flow, plan, consumer);
    case "Check":
      return produceChecked(flow, plan, consumer);
    case "Generate":
      return produceGenerated(flow, plan, consumer);
    case "Limit":
      return produceLimited(flow, plan, consumer);
    case "Union":
      return produceUnion(flow, plan, consumer);
    case "HashDistinct":
      return produceDistinct(flow, plan, consumer);
    case "HashJoin":
      return produceJoin(flow, plan, consumer);
    case "HashAggregate":
    case "Sort":
    case "TopN":
    case "Window":
    case "PartitionTopN":
      return produceBreaker(flow, plan, consumer);
    case "Watermark":
      return produceWatermarked(flow, plan, consumer);
    case "AssignWindows":
      return produceWindowed(flow, plan, consumer);
    case "AssignSessions":
      return produceSessions(flow, plan, consumer);
    case "MatchRecognize":
      return produceMatches(flow, plan, consumer);
    case "Upserts":
      return produceUpserts(flow, plan, consumer);
    case "ChangelogAggregate":
      return produceRevisedGroups(flow, plan, plan.stream, consumer);
    case "WindowAggregate":
      return produceWindowGroups(flow, plan, plan.stream, consumer);
    case "ChangelogJoin":
    case "IntervalJoin":
      return produceStreamJoin(flow, plan, plan.stream, consumer);
    case "ChangelogTopN":
    case "WindowTopN":
      return produceTopN(flow, plan, plan.stream, consumer);
    case "TemporalSort":
      return produceSortedByTime(flow, plan, plan.stream, consumer);
    case "TemporalWindow":
      return produceOverTime(flow, plan, plan.stream, consumer);
  }
}

function produceFiltered(
  flow: Flow,
  { input, condition, sharedConjuncts = 0 }: Physical<"Filter">,
  { consume, isFull }: Consumer,
): void {
  const { compiler } = flow;
  flow.produce(input, {
    isFull,
    consume(scope) {
      for (const [i, conjunct] of conjuncts(condition).entries()) {
        const home = i < sharedConjuncts ? scope.parent! : scope;
        home.once(`required ${compiler.identify(conjunct)}`, () => {
          home.require(compiler.test(home, conjunct));
          return true;
        });
      }
      consume(scope);
    },
  });
}

function produceValues(
  { compiler, finish }: Flow,
  { columns, rows }: Physical<"Values">,
  { consume, isFull }: Consumer,
): void {
  const block = finish.child("row");
  const tuples = rows.map(
    (row) => ts`[${join(row.map((cell) => orNull(compiler.value(block, cell), block)))}]`,
  );
  const type = ts`[${join(columns.map((column) => typeSyntax(column.type)))}][]`;
  const table = block.constant("rows", ts`[${join(tuples)}]`, { type });
  const row = block.name("row");
  block.loop(
    ts`for (const ${binding(row)} of ${table})`,
    (scope) => {
      if (isFull !== NEVER) scope.add(ifThen(isFull, BREAK));
      columns.forEach((column, i) =>
        bindHeld(compiler, column, scope, scope.constant(column.name, ts`${row}[${i}]`)),
      );
      consume(scope);
    },
    "row",
  );
  finish.add(block.code);
}

function produceGenerated(
  flow: Flow,
  { input, name, args, columns, outer, position }: Physical<"Generate">,
  { consume, isFull }: Consumer,
): void {
  const { compiler } = flow;
  const { dialect } = compiler;
  flow.produce(input, {
    isFull,
    consume(scope) {
      const values = args.map((arg) => compiler.value(scope, arg));
      const counter =
        position && scope.variable(`next ${position.column.name}`, undefined, ts`${position.first}`);
      definitionOf(dialect.name, name, "table").emit!(values, {
        dialect,
        scope,
        columns,
        outer,
        each(body, row, isReal) {
          if (isFull !== NEVER) body.add(ifThen(isFull, scope.skip));
          columns.forEach((column, i) => bindValue(compiler, column, body, row[i]!));
          if (position && counter) {
            const { column } = position;
            const number: Value = {
              type: column.type,
              present: outer ? isReal : ALWAYS,
              code: ts`${counter}++`,
            };
            bindValue(compiler, column, body, hold(body, number, column.name));
          }
          consume(body);
        },
      });
    },
  });
}

function produceLimited(flow: Flow, plan: Physical<"Limit">, { consume, prepare, isFull }: Consumer): void {
  const { input, count, offset } = plan;
  const seen = flow.state.variable("rowCount", undefined, ts`0`);
  if (!plan.isPerRun) flow.keep(plan, "row count", keptVariable(seen));
  const code = (rows: RowCount): Fragment => rowCountCode(flow.compiler, flow.state, rows);
  const read = rowsReadBy(plan);
  const total = read === undefined ? ts`${code(offset)} + ${code(count ?? 0)}` : code(read);
  const isReached =
    count === undefined ? NEVER : { yes: ts`${seen} >= ${total}`, no: ts`${seen} < ${total}` };
  const uncount = flow.state.function("uncountRow", [], (body) => body.add(ts`${seen}--;`));
  function countRow(scope: Scope): void {
    scope.add(undoCall(flow.effectsAt(plan), uncount));
    scope.add(ts`${seen}++;`);
  }
  flow.produce(input, {
    // Every producer tests this before it starts on a row.
    isFull: any([isFull, isReached]),
    consume(scope) {
      if (offset !== 0) {
        const passedOver = scope.child("branch");
        countRow(passedOver);
        scope.add(ifThen(ts`${seen} < ${code(offset)}`, ts`${passedOver}\n${scope.skip}`));
      }
      prepare?.(scope);
      if (count !== undefined) countRow(scope);
      consume(scope);
    },
  });
}

/** The consumer becomes a function, which every branch calls. */
function produceUnion(flow: Flow, plan: Physical<"Union">, { consume, isFull }: Consumer): void {
  const { compiler, state } = flow;
  const { columns, branches } = plan;
  const slots = branches.map((branch) => compiler.carriedWith(branchDefinitions(plan, branch)));
  const name = state.name("takeUnionRow");
  const body: Scope = state.child("row", RETURN);
  const parameters = columns.map((column: Column) => {
    const parameter = state.name(column.name);
    bindHeld(compiler, column, body, parameter);
    return ts`${binding(parameter)}: ${typeSyntax(column.type)}`;
  });
  for (const slot of slots[0]!) {
    const parameter = state.name(slot.hint);
    slot.give(body, parameter);
    parameters.push(ts`${binding(parameter)}: ${runtime.CallResult}`);
  }
  consume(body);
  state.add(
    ifRead(name, ts`\nfunction ${target(name)}${block(ts`(${join(parameters)}): void {\n${body}\n}`)}\n`),
  );
  for (const [i, { input, values, isRuledOut }] of branches.entries()) {
    if (isRuledOut) flow.omitted().produce(input, NO_CONSUMER);
    else
      flow.produce(input, {
        isFull,
        consume(scope) {
          const args = values.map((value) => compiler.value(scope, value));
          const results = slots[i]!.map((slot) => slot.take(scope));
          scope.add(ts`${name}(${join([...args.map((arg) => orNull(arg, scope)), ...results])});`);
        },
      });
  }
}
