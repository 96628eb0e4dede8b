import { reject } from "../../ir/diagnostic.js";
import type { Span } from "../../ir/source.js";
import type { Expression, Select } from "../ast.js";
import { holdsQuery, spelling } from "../brackets.js";
import type { Cursor } from "../cursor.js";
import { readExpression, readExpressions } from "../expressions/expression.js";

/** A grouping set, as the places of its keys among all keys. */
type KeySet = number[];

/** Spark's limit. */
const MOST_SETS = 4096;

/** Reads the items of a GROUP BY, and spells out ROLLUP and CUBE. `readEach` calls its argument on each item. */
export function readGroupBy(
  readEach: (read: (item: Cursor) => void) => void,
): Pick<Select, "groupBy" | "groupingSets"> {
  const keys: Expression[] = [];
  let sets: KeySet[] = [[]];
  let hasSets = false;
  const place = (key: Expression): number => keys.push(key) - 1;

  /** A key, or a list of them in brackets. */
  function readKeys(cursor: Cursor): KeySet {
    const isList =
      cursor.sees("(") && !holdsQuery(cursor.peek()) && (!cursor.peek(1) || spelling(cursor.peek(1)) === ",");
    if (!isList) return [place(readExpression(cursor))];
    return cursor.inside("(", (inner) => (inner.done ? [] : readExpressions(inner).map(place)));
  }

  function readSets(cursor: Cursor): KeySet[] | undefined {
    const { span } = cursor;
    const list = <Element>(read: (inner: Cursor) => Element): Element[] =>
      cursor.inside("(", (inner) => inner.list(() => read(inner)));
    if (cursor.take("GROUPING", "SETS")) return list((inner) => readSets(inner) ?? [readKeys(inner)]).flat();
    const word = spelling(cursor.peek(1)) === "(" && cursor.takeAny("ROLLUP", "CUBE");
    return word ? spelledOut(word, list(readKeys), span) : undefined;
  }

  readEach((cursor) => {
    const { span } = cursor;
    const group = cursor.peek();
    if (group?.kind === "group" && group.items.length === 0) return void cursor.next();
    const own = readSets(cursor);
    sets = product(sets, own ?? [[place(readExpression(cursor))]], span);
    // Hive's forms follow the whole list of keys.
    const word =
      cursor.take("WITH") && (cursor.takeAny("ROLLUP", "CUBE") ?? cursor.expected("ROLLUP or CUBE"));
    const trailing = word
      ? spelledOut(
          word,
          keys.map((_, i) => [i]),
          span,
        )
      : readSets(cursor);
    sets = trailing ?? sets;
    hasSets ||= own !== undefined || trailing !== undefined;
  });
  return { groupBy: keys, groupingSets: hasSets ? sets : undefined };
}

function spelledOut(word: "ROLLUP" | "CUBE", parts: readonly KeySet[], span: Span): KeySet[] {
  if (word === "CUBE") return parts.reduce((sets: KeySet[], part) => product(sets, [part, []], span), [[]]);
  return [...parts.map((_, i) => parts.slice(0, parts.length - i).flat()), []];
}

function product(left: readonly KeySet[], right: readonly KeySet[], span: Span): KeySet[] {
  if (left.length * right.length > MOST_SETS)
    reject(
      "unsupported",
      `this makes more than ${MOST_SETS} grouping sets`,
      span,
      "list those that you need with GROUPING SETS",
    );
  return left.flatMap((first) => right.map((second) => [...first, ...second]));
}
