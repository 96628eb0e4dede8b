// On bytes, the common joins pack their stored rows into one buffer, and text that is only written is never decoded:
//
//   for (let usersRow = usersByUsr[numberOfSpan(...)] ?? -1; usersRow >= 0; usersRow = users.words[usersRow]!) {
//     writeJsonPacked(output, users, usersRow + 2);
import { join as joined, runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { BREAK, ifThen } from "../../code/statement.js";
import { ALWAYS, NEVER } from "../../code/test.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { heldValue, type Value } from "../../code/value.js";
import { isPadded, isPreserved, otherSide } from "../../ir/joins.js";
import type { Join, Side } from "../../ir/plan.js";
import { isInteger, type SqlType } from "../../ir/types.js";
import type { Physical } from "../../lower/physical-plan.js";
import { bindValue } from "../expression/compiler.js";
import type { Consumer, Flow } from "./flow.js";
import { kept } from "./group-index.js";
import { drawValues, indexName, keysOf, storedName, storedRows } from "./join-sides.js";
import { createKeyIndex, type KeyIndex } from "./row-index.js";
import { storeValues } from "./stored-values.js";

/** An inner join on keys alone, or an outer one that keeps only the streamed rows. */
export function isPackable({ isOnlyWritten }: Flow, join: Join): boolean {
  const built = join.built as Side;
  const pairsRows = ["inner", "left", "right"].includes(join.type) && !isPreserved(join, built);
  return isOnlyWritten !== undefined && pairsRows && join.left.keys.length > 0 && !join.condition;
}

export function producePackedJoin(
  flow: Flow,
  join: Physical<"HashJoin">,
  { consume, isFull }: Consumer,
): void {
  const { compiler, state } = flow;
  const built = join.built as Side;
  const stored = storeValues(flow);
  const columns = stored.carry(join[built].carried);
  const { fields } = stored.layout;
  const isText = fields.map((field) =>
    columns.every(
      (each) =>
        each.field !== field || (each.column.type.kind === "string" && flow.isOnlyWritten!(each.column)),
    ),
  );
  const name = storedName(join);
  const rows = state.constant(name, ts`${runtime.createPackedRows}(${fields.length})`);

  let index!: KeyIndex;
  flow.produce(join[otherSide(built)].input, {
    isFull,
    consume(scope) {
      drawValues(flow, scope, join[otherSide(built)].input);
      const { keys } = keysOf(flow, scope, join, otherSide(built));
      const empty =
        keys.length === 1 && isInteger(keys[0]!.type) ? ts`new ${runtime.IntegerIndex}()` : undefined;
      index = createKeyIndex(scope, indexName(name, keys), keys, ts`number`, empty);
      const row = scope.name(`${name} row`);
      const first = ts`${index.find(scope, keys)} ?? ${isPadded(join, built) ? 0 : -1}`;
      const write = (body: Scope): void => {
        if (isFull !== NEVER) body.add(ifThen(isFull, BREAK));
        for (const { column, field } of columns) {
          const at = fields.indexOf(field);
          const word = ts`${row} + ${2 + 2 * at}`;
          const { type } = column;
          const value = isText[at]
            ? packedText(rows, body.constant(`${column.name} field`, word), type)
            : heldValue(
                body.constant(
                  column.name,
                  ts`${runtime.packedValue}(${rows}, ${word}) as ${typeSyntax(type)}`,
                ),
                type,
              );
          bindValue(compiler, column, body, value);
        }
        consume(body);
      };
      scope.loop(ts`for (let ${row} = ${first}; ${row} >= 0; ${row} = ${rows}.words[${row}]!)`, write, "row");
    },
  });

  flow.earlier().produce(join[built].input, {
    isFull: NEVER,
    consume(scope) {
      const { keys, canMatch } = keysOf(flow, scope, join, built);
      scope.require(canMatch);
      const values = [...stored.evaluate(scope).values()];
      index.update(scope, keys, (first) => ts`${runtime.startPackedRow}(${rows}, ${first})`);
      values.forEach((value, i) => {
        const span = isText[i] && value.span;
        if (span)
          scope.add(ts`${runtime.packSpanOld}(${rows}, ${span.input.bytes}, ${span.start}, ${span.end});`);
        else
          scope.add(
            ts`${isText[i] ? runtime.packTextOld : runtime.packValue}(${rows}, ${kept(scope, value)});`,
          );
      });
    },
  });
  flow.keep(
    join,
    storedRows(join, stored),
    ts`${runtime.keptPackedRows}(${index.name}, ${index.levels}, ${rows}, [${joined(isText)}])`,
  );
}

function packedText(rows: Name, field: Fragment, type: SqlType): Value {
  const present = type.nullable
    ? { yes: ts`${rows}.words[${field}]! >= 0`, no: ts`${rows}.words[${field}]! < 0` }
    : ALWAYS;
  return { type, present, code: ts`${runtime.packedText}(${rows}, ${field})`, packed: ts`${rows}, ${field}` };
}
