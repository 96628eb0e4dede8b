// On a cluster, packed rows travel between the modules of one query. `options.exchange` carries them:
//
//   packSpan(sender.key, view, usrStart, usrEnd);
//   packNumber(sender.row, id);
//   sender.send();
//   ...
//   for (const row of received.rows()) { const id = unpackValue(received.packed, row); ... }
import { NOTHING, runtime, ts } from "../../code/fragment.js";
import { OPTIONS } from "../../code/options.js";
import type { Scope } from "../../code/scope.js";
import { binding, BREAK, ifThen } from "../../code/statement.js";
import { orNull, settle, type Value } from "../../code/value.js";
import { reference } from "../../ir/expression.js";
import type { Sending } from "../../ir/parallel.js";
import type { Join, Received } from "../../ir/plan.js";
import { bindValue } from "../expression/compiler.js";
import { packKeyColumn } from "../state/keys.js";
import { packedField, packField, unpackFields, type PackedRows } from "../state/packed-rows.js";
import type { Consumer, Flow } from "./flow.js";

const EXCHANGE = ts`${OPTIONS}.exchange`;

export function sendRow(scope: Scope, { keys, fields, isPlaced }: Sending, result: readonly Value[]): void {
  const sender = scope.shared("sender", ts`${EXCHANGE}.sender`);
  const [key, row] = [scope.shared("key", ts`${sender}.key`), scope.shared("row", ts`${sender}.row`)];
  const values = result.map((value) => settle(scope, value, "sent"));
  const packing = [
    ...values.slice(0, keys).map((value) => packKeyColumn(scope, key, value)),
    ...fields.map((expression, i) =>
      packField(scope, row, packedField({ hint: "sent", expression }), values[keys + i]!),
    ),
  ];
  for (const statement of packing) scope.add(statement);
  scope.add(ts`${sender}.send(${isPlaced ? orNull(values.at(-1)!, scope) : NOTHING});`);
}

export function produceReceived(
  { compiler, finish }: Flow,
  { exchange, columns, span }: Received,
  { consume, isFull }: Consumer,
): void {
  const block = finish.child("row");
  const received = block.constant("received", ts`${EXCHANGE}.received(${exchange})`);
  const packed = block.constant("packed", ts`${received}.packed`);
  const row = block.name("row");
  const fields = columns.map((column) =>
    packedField({ hint: column.name, expression: reference(column, span) }),
  );
  block.loop(
    ts`for (const ${binding(row)} of ${received}.rows())`,
    (scope) => {
      scope.add(ifThen(isFull, BREAK));
      const values = unpackFields(scope, packed, row, fields);
      columns.forEach((column, i) => bindValue(compiler, column, scope, values[i]!));
      consume(scope);
    },
    "row",
  );
  finish.add(block.code);
}

/** Other tasks may match a stored row too, so this one only tells which it has matched, in the order in which they came. */
export function reportMatches({ state }: Flow, { reportsMatches }: Join, { lists }: PackedRows): void {
  const flags = ts`${runtime.rowsInOrder}(${lists}).map((row) => ${runtime.unpackValue}(${lists}, row))`;
  state.add(ts`${EXCHANGE}.matches.set(${reportsMatches!}, () => ${flags});`);
}
