// The joins that come of subqueries. They test a row or add to it, and never repeat it.
import { objectLiteral, runtime, ts } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { assign, BREAK, ifThen, lines } from "../../code/statement.js";
import { not, truthOf, type Test } from "../../code/test.js";
import { constantValue, heldValue, orNull, testValue, type Value } from "../../code/value.js";
import type { Column } from "../../ir/expression.js";
import type { Plan } from "../../ir/plan.js";
import { bindHeld, bindValue } from "../expression/compiler.js";
import { accumulate, aggregateInput, bindResults, startAggregate } from "../groups/accumulators.js";
import type { PackedRows } from "../state/packed-rows.js";
import { createLayout } from "../state/stored-rows.js";
import { eachPassing, lookUp, matchesOf, type Probe } from "./probe.js";

export function joinSubquery(probe: Probe): void {
  const { flow, join, scope } = probe;
  const { compiler } = flow;
  switch (join.type) {
    case "semi":
    case "anti":
      return scope.require(join.type === "semi" ? hasMatch(probe) : not(hasMatch(probe)));
    case "mark": {
      const { mark, test } = join;
      if (!test) return bindValue(compiler, mark, scope, testValue(hasMatch(probe), mark.type));
      const holds = scope.variable(mark.name, undefined, ts`false as boolean | null`);
      eachPassing(probe, (body) => {
        body.add(ts`${holds} = ${runtime.logicalOr}(${holds}, ${orNull(compiler.value(body, test), body)});`);
        body.add(ifThen(truthOf(holds), BREAK));
      });
      return bindHeld(compiler, mark, scope, holds);
    }
    case "fold": {
      const layout = createLayout();
      const running = join.calls.map((call) => startAggregate(flow, layout, call));
      const totals = scope.constant("totals", objectLiteral(running.flatMap(({ initial }) => initial)), {
        type: layout.type(),
      });
      eachPassing(probe, (body) =>
        running.forEach((each) => accumulate(body, totals, each, aggregateInput(compiler, body, each.call))),
      );
      return bindResults(compiler, scope, totals, running);
    }
    default:
      return joinSingleRow(probe);
  }
}

function joinSingleRow(probe: Probe): void {
  const { flow, join, scope, rows, first, rowName } = probe;
  const matches = join.condition && matchesOf(probe);
  const row = scope.constant(
    rowName,
    matches ? ts`${matches}[0] ?? ${runtime.NULL_ROW}` : ts`Math.max(${first}, ${runtime.NULL_ROW})`,
  );
  const hasSecond = matches ? ts`${matches}.length > 1` : ts`${runtime.nextRow}(${rows.lists}, ${row}) >= 0`;
  const fail = ts`${runtime.failRow}("the subquery gives more than one row", ${flow.compiler.where(join.span)});`;
  if (!hasOneRow(join.right.input)) scope.add(ifThen(truthOf(hasSecond), fail));
  rows.bind(scope, row, join.right.carried, true);
}

function hasOneRow(node: Plan): boolean {
  if (node.kind === "compute" || node.kind === "filter") return hasOneRow(node.input);
  return (node.kind === "aggregate" && node.keys.length === 0) || (node.kind === "limit" && node.count === 1);
}

function hasMatch(probe: Probe): Test {
  const { scope, join, first } = probe;
  if (!join.condition) return { yes: ts`${first} >= 0`, no: ts`${first} < 0` };
  const isFound = scope.variable("hasMatch", undefined, ts`false`);
  eachPassing(probe, (body) => body.add(lines([assign(isFound, ts`true`), BREAK])));
  return truthOf(isFound);
}

/** IN as a value. It is NULL where the last key is and the subquery has rows, or where only a NULL of the subquery might be equal. */
export function isAmong(
  probe: Pick<Probe, "flow" | "join" | "scope">,
  { name, type }: Column,
  keys: readonly Value[],
  rows: PackedRows,
  nonEmpty: PackedRows,
): Value {
  const { scope } = probe;
  const [others, last] = [keys.slice(0, -1), keys.at(-1)!];
  const result = scope.variable(name, undefined, ts`false as boolean | null`);
  const found = (body: Scope, among: PackedRows, key: readonly Value[]): Test =>
    truthOf(ts`${lookUp({ ...probe, scope: body }, among, key, "found")} >= 0`);
  scope.when(not(last.present), (body) =>
    body.add(ifThen(found(body, nonEmpty, others), assign(result, ts`null`))),
  );
  scope.when(last.present, (body) => {
    const isEqual = found(body, rows, keys);
    const otherwise = body.child("branch");
    otherwise.add(
      ifThen(found(otherwise, rows, [...others, constantValue(null, last.type)]), assign(result, ts`null`)),
    );
    body.add(ifThen(isEqual, assign(result, ts`true`), otherwise));
  });
  return heldValue(result, type);
}
