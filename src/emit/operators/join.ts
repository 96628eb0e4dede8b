// A hash join stores one side in a pass of its own. The rows of the other stream past it, undecoded:
//
//   const matches = usersByUsr[numberOfSpan(usrNumbers, view, usrStart, usrEnd, false)];
//   if (matches === undefined) return;
//   for (const usersRow of matches) ...
//
// Without keys all stored rows are in one list, and the same code is a nested loop.
import {
  join as joined,
  member,
  objectLiteral,
  runtime,
  target,
  ts,
  type Fragment,
  type Name,
} from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { binding, block, BREAK, ifRead, ifThen, loop, RETURN } from "../../code/statement.js";
import { all, ALWAYS, equal, NEVER, not, truthOf, type Test } from "../../code/test.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { constantValue, heldValue, orNull, testValue, type Value } from "../../code/value.js";
import { conjuncts } from "../../ir/conditions.js";
import { isPadded, isPreserved, otherSide } from "../../ir/joins.js";
import type { Join, Plan, Side } from "../../ir/plan.js";
import { nullable } from "../../ir/types.js";
import type { Physical } from "../../lower/physical-plan.js";
import { bindValue } from "../expression/compiler.js";
import { accumulate, aggregateInput, bindResults, startAggregate } from "./accumulators.js";
import type { Consumer, Flow } from "./flow.js";
import { drawValues, indexName, keysOf, storedName, storedRows } from "./join-sides.js";
import { holding } from "./kept-state.js";
import { isPackable, producePackedJoin } from "./packed-join.js";
import { createRowIndex, type RowIndex } from "./row-index.js";
import { createLayout } from "./stored-rows.js";
import { recordOf, storeValues } from "./stored-values.js";

/** One streamed row, at the point where it meets the stored ones. */
interface Probe {
  readonly flow: Flow;
  readonly join: Join;
  readonly scope: Scope;
  /** The stored rows with its keys, or `undefined`. */
  readonly found: Fragment;
  readonly hasKeys: boolean;
  /** What a stored row is called. */
  readonly rowName: string;
  readonly rowType: Fragment;
  /** Binds the stored columns to a row, which may be `undefined` if `mayLack`. */
  bindStored(scope: Scope, row: Fragment, mayLack: boolean): void;
}

export function produceJoin(flow: Flow, join: Physical<"HashJoin">, consumer: Consumer): void {
  if (isPackable(flow, join)) return producePackedJoin(flow, join, consumer);
  const { compiler, state } = flow;
  const built = join.built as Side;
  const streamed = otherSide(built);
  const stored = storeValues(flow);
  const columns = stored.carry(join[built].carried);
  const matched = isPreserved(join, built) ? stored.layout.add("isMatched", ts`boolean`) : undefined;
  const name = storedName(join);
  const keysOnly = columns.length === 0 && ["semi", "anti", "mark"].includes(join.type);
  const rowType = keysOnly ? ts`object` : state.type(`${name} row`, stored.layout.type());
  const layout = { ...stored.layout, type: () => rowType };

  function bindStored(scope: Scope, row: Fragment, mayLack: boolean): void {
    for (const { column, field } of columns) {
      const code = mayLack
        ? scope.constant(column.name, ts`${member(ts`${row}?`, field)} ?? null`)
        : member(row, field);
      bindValue(
        compiler,
        column,
        scope,
        heldValue(code, nullable(column.type, mayLack || column.type.nullable)),
      );
    }
  }

  // The streamed side is written first, because the form of its keys decides that of the index.
  let index!: RowIndex;
  let nonEmpty: RowIndex | undefined;
  const give = isPadded(join, streamed)
    ? asFunction(flow, join, streamed, rowType, bindStored, consumer)
    : undefined;
  flow.produce(join[streamed].input, {
    isFull: consumer.isFull,
    consume(scope) {
      drawValues(flow, scope, join[streamed].input);
      const { keys, canMatch } = keysOf(flow, scope, join, streamed);
      index = createRowIndex(flow, scope, indexName(name, keys), keys, layout);
      // A NULL key is stored only for a row that must come out unmatched.
      const guard = matched ? scope.simplify(canMatch) : ALWAYS;
      const found =
        guard === ALWAYS
          ? index.find(scope, keys)
          : ts`(${guard.no}) ? undefined : ${index.find(scope, keys)}`;
      const probe = {
        flow,
        join,
        scope,
        found,
        hasKeys: keys.length > 0,
        rowName: `${name} row`,
        rowType,
        bindStored,
      };
      if (join.type === "mark" && join.testsLastKey) {
        nonEmpty = createRowIndex(flow, scope, `${name} seen`, keys.slice(0, -1), layout);
        bindValue(compiler, join.mark, scope, isAmong(scope, join.mark, keys, index, nonEmpty));
      } else if (!annotate(probe))
        return eachMatch(probe, streamed, consumer, give && { give, matched: matched! });
      consumer.consume(scope);
    },
  });

  flow.earlier().produce(join[built].input, {
    isFull: NEVER,
    consume(scope) {
      const { keys, canMatch } = keysOf(flow, scope, join, built);
      if (!matched) scope.require(canMatch);
      nonEmpty?.mark(scope, keys.slice(0, -1));
      if (keysOnly) return index.mark(scope, keys);
      const unmatched: [string, Fragment][] = matched ? [[matched, ts`false`]] : [];
      index.file(scope, keys, recordOf(scope, stored.evaluate(scope), ...unmatched));
    },
  });
  index.keep(join, storedRows(join, stored));
  nonEmpty?.keep(join, holding("keys of a subquery", join[built].keys.slice(0, -1)));

  if (!matched) return;
  const [list, row] = [state.name("same key"), state.name(`${name} row`)];
  const isLeft = all([not(truthOf(member(row, matched))), not(consumer.isFull)]);
  flow.finish.add(
    loop(
      ts`for (const ${list} of ${index.lists})`,
      loop(ts`for (const ${row} of ${list})`, ifThen(isLeft, give!(undefined, row))),
    ),
  );
}

/** Gives a joined row. Without a scope, NULLs stand in for the streamed row. */
type Give = (scope: Scope | undefined, row: Fragment) => Fragment;

/** Where stored rows that never match come out at the end, the consumer is a function, which both loops call. */
function asFunction(
  { compiler, state }: Flow,
  join: Join,
  streamed: Side,
  rowType: Fragment,
  bindStored: Probe["bindStored"],
  { consume }: Consumer,
): Give {
  const { carried } = join[streamed];
  const [name, row] = [state.name("takeJoinedRow"), state.name("stored")];
  const mayLack = isPreserved(join, streamed);
  const body = state.child("row", RETURN);
  const parameters = carried.map(({ column }) => {
    const parameter = state.name(column.name);
    bindValue(compiler, column, body, heldValue(parameter, column.type));
    return ts`${binding(parameter)}: ${typeSyntax(column.type)}`;
  });
  bindStored(body, row, mayLack);
  consume(body);
  const last = ts`${binding(row)}: ${rowType}${mayLack ? ts` | undefined` : ts``}`;
  state.add(
    ifRead(
      name,
      ts`\nfunction ${target(name)}${block(ts`(${joined([...parameters, last])}): void {\n${body}\n}`)}\n`,
    ),
  );
  return (scope, match) => {
    const args = carried.map(({ expression }) =>
      scope ? orNull(compiler.value(scope, expression), scope) : null,
    );
    return ts`${name}(${joined([...args, match])});`;
  };
}

/** Writes a loop over the stored rows that meet the condition. */
function eachPassing(
  { flow, join, scope, found, hasKeys, rowName, bindStored }: Probe,
  write: (body: Scope, row: Name) => void,
): void {
  const row = scope.name(rowName);
  scope.loop(ts`for (const ${binding(row)} of ${hasKeys ? ts`(${found}) ?? []` : found})`, (body) => {
    bindStored(body, row, false);
    for (const condition of conjuncts(join.condition)) body.require(flow.compiler.test(body, condition));
    write(body, row);
  });
}

/** Writes the joins that only test a row or add to it, and tells whether this is one. */
function annotate(probe: Probe): boolean {
  const { flow, join, scope } = probe;
  const { compiler } = flow;
  switch (join.type) {
    case "semi":
    case "anti":
      scope.require(join.type === "semi" ? hasMatch(probe) : not(hasMatch(probe)));
      return true;
    case "mark": {
      const { mark, test } = join;
      if (!test) {
        bindValue(compiler, mark, scope, testValue(hasMatch(probe), mark.type));
        return true;
      }
      const holds = scope.variable(mark.name, undefined, ts`false as boolean | null`);
      eachPassing(probe, (body) =>
        body.add(
          ts`${holds} = ${runtime.logicalOr}(${holds}, ${orNull(compiler.value(body, test), body)});\nif (${holds}) break;`,
        ),
      );
      bindValue(compiler, mark, scope, heldValue(holds, mark.type));
      return true;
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
      bindResults(compiler, scope, totals, running);
      return true;
    }
    case "single": {
      const { list, mayLack } = matchesOf(probe);
      const second = ts`${list}${mayLack ? ts`?.` : ts``}[1]`;
      if (!hasOneRow(join.right.input))
        scope.add(
          ifThen(
            ts`${second}`,
            ts`${runtime.failRow}("the subquery gives more than one row", ${compiler.where(join.span)});`,
          ),
        );
      probe.bindStored(scope, scope.constant(probe.rowName, ts`${list}${mayLack ? ts`?.` : ts``}[0]`), true);
      return true;
    }
    default:
      return false;
  }
}

function hasOneRow(node: Plan): boolean {
  if (node.kind === "compute" || node.kind === "filter") return hasOneRow(node.input);
  return (node.kind === "aggregate" && node.keys.length === 0) || (node.kind === "limit" && node.count === 1);
}

function hasMatch(probe: Probe): Test {
  const { scope, join, found, hasKeys } = probe;
  if (!join.condition)
    return hasKeys ? not(equal(found, ts`undefined`)) : not(equal(ts`${found}.length`, ts`0`));
  const isFound = scope.variable("hasMatch", undefined, ts`false`);
  eachPassing(probe, (body) => body.add(ts`${isFound} = true;\nbreak;`));
  return truthOf(isFound);
}

/** IN as a value. It is NULL where the last key is and the subquery has rows, or where only a NULL of the subquery might be equal. */
function isAmong(
  scope: Scope,
  { name, type }: Extract<Join, { type: "mark" }>["mark"],
  keys: readonly Value[],
  index: RowIndex,
  nonEmpty: RowIndex,
): Value {
  const [others, last] = [keys.slice(0, -1), keys.at(-1)!];
  const hasRows =
    others.length > 0 ? nonEmpty.find(scope, others) : ts`${nonEmpty.find(scope, others)}.length > 0`;
  const hasNull = index.find(scope, [...others, constantValue(null, last.type)]);
  const ofValue = ts`${index.find(scope, keys)} ? true : ${hasNull} ? null : false`;
  const present = scope.simplify(last.present);
  return heldValue(
    scope.constant(
      name,
      present === ALWAYS ? ofValue : ts`(${present.no}) ? (${hasRows} ? null : false) : ${ofValue}`,
    ),
    type,
  );
}

/** The stored rows that match. `mayLack`: the list is `undefined` where there are none, and else it is empty there. */
function matchesOf(probe: Probe): { list: Name; mayLack: boolean } {
  const { scope, join, found, hasKeys, rowType } = probe;
  if (!join.condition)
    return { list: hasKeys ? scope.constant("matches", found) : (found as Name), mayLack: hasKeys };
  const list = scope.constant("matches", ts`[]`, { type: ts`${rowType}[]` });
  eachPassing(probe, (body, row) => body.add(ts`${list}.push(${row});`));
  return { list, mayLack: false };
}

/** Inner and outer joins. */
function eachMatch(
  probe: Probe,
  streamed: Side,
  { consume, isFull }: Consumer,
  outer: { give: Give; matched: string } | undefined,
): void {
  const { flow, scope, join, rowName, bindStored } = probe;
  const { list, mayLack } = matchesOf(probe);
  const isKept = isPreserved(join, streamed);
  if (mayLack && !isKept) scope.require(not(equal(list, ts`undefined`)));
  const rows = !isKept
    ? list
    : mayLack
      ? ts`${list} ?? ${runtime.NO_MATCH}`
      : ts`${list}.length > 0 ? ${list} : ${runtime.NO_MATCH}`;
  const row = scope.name(rowName);
  function write(body: Scope): void {
    if (isFull !== NEVER) body.add(ifThen(isFull, BREAK));
    if (outer) {
      body.add(outer.give(body, row));
      const trial = flow.trialAt(join);
      const marks = all([isKept ? truthOf(row) : ALWAYS, trial ? not(truthOf(ts`${trial}.isOn`)) : ALWAYS]);
      return body.add(ifThen(marks, ts`${member(row, outer.matched)} = true;`));
    }
    bindStored(body, row, isKept);
    consume(body);
  }
  scope.loop(ts`for (const ${binding(row)} of ${rows})`, write, "row");
}
