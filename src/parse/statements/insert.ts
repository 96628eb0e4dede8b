import { spanOver } from "../../ir/source.js";
import type { ComputedColumn, StatementBody } from "../ast.js";
import { holdsQuery, spelling, type Item } from "../brackets.js";
import type { Cursor } from "../cursor.js";
import { readExpression } from "../expressions/expression.js";
import { readTableName } from "../queries/from.js";
import { endOf } from "../queries/mask.js";
import { readQuery } from "../queries/query.js";
import { readOptionsHint } from "./options.js";

type Insert = StatementBody & { readonly kind: "insert" };

const opensInsert = (item: Item | undefined, next: Item | undefined): boolean =>
  spelling(item) === "INSERT" && /^(INTO|OVERWRITE)$/.test(spelling(next));

/** Whether the statement is an INSERT, perhaps after WITH or FROM. */
export function seesInsert(cursor: Cursor): boolean {
  if (!cursor.sees("WITH") && !cursor.sees("FROM")) return cursor.sees("INSERT");
  for (let at = 1; cursor.peek(at); at++) if (opensInsert(cursor.peek(at), cursor.peek(at + 1))) return true;
  return false;
}

/** Reads `[WITH ...] [FROM ...] INSERT ... [INSERT ...]`. Each INSERT gets a query with the clauses that they share. */
export function readInserts(cursor: Cursor): Insert[] {
  const items = cursor.rest();
  const starts = items.flatMap((item, at) => (opensInsert(item, items[at + 1]) ? at : []));
  const shared = items.slice(0, starts[0] ?? 0);
  const fromAt = shared.findIndex((item) => spelling(item) === "FROM");
  const [named, from] = fromAt < 0 ? [shared, []] : [shared.slice(0, fromAt), shared.slice(fromAt)];
  const parts =
    fromAt < 0 ? [items.slice(shared.length)] : starts.map((at, i) => items.slice(at, starts[i + 1]));
  return parts.map((part) =>
    cursor.over(part, endOf(part), (inner): Insert => {
      const target = readTarget(inner);
      if (shared.length === 0) return { ...target, query: readQuery(inner) };
      if (fromAt >= 0 ? !inner.sees("SELECT") : inner.done) inner.expected("SELECT");
      const span = spanOver(items[0]!.span, endOf(part));
      const body = withFrom(inner.rest(), from);
      const whole: readonly Item[] =
        named.length > 0 ? [...named, { kind: "group", value: "(", items: body, span }] : body;
      return { ...target, query: { ...inner.over(whole, endOf(part), readQuery), span } };
    }),
  );
}

/** Puts a FROM clause after the select list. */
function withFrom(select: readonly Item[], from: readonly Item[]): Item[] {
  const endsList = (item: Item, at: number): boolean =>
    !/^(\.|AS)$/.test(spelling(select[at - 1])) &&
    (/^(WHERE|HAVING|LATERAL|LIMIT|QUALIFY)$/.test(spelling(item)) ||
      spelling(select[at + 1]) === "BY" ||
      (spelling(item) === "WINDOW" && spelling(select[at + 2]) === "AS"));
  const end = select.findIndex(endsList);
  return select.toSpliced(end < 0 ? select.length : end, 0, ...from);
}

function readTarget(cursor: Cursor): Omit<Insert, "query"> {
  cursor.expect("INSERT");
  const overwrite =
    (cursor.takeAny("INTO", "OVERWRITE") ?? cursor.expected("INTO or OVERWRITE")) === "OVERWRITE";
  cursor.take("TABLE");
  const table = readTableName(cursor);
  const hint = readOptionsHint(cursor);
  const partition = cursor.take("PARTITION") ? cursor.inside("(", readPartition) : [];
  const columns = cursor.take("BY", "NAME") ? "by name" : holdsQuery(cursor.peek()) ? [] : cursor.names();
  return { kind: "insert", table, hint, overwrite, partition, columns };
}

/** A column without a value is dynamic: the query fills it like any other. */
function readPartition(cursor: Cursor): ComputedColumn[] {
  return cursor
    .list(() => {
      const name = cursor.name("a column");
      return cursor.take("=") ? [{ name, expression: readExpression(cursor) }] : [];
    })
    .flat();
}
