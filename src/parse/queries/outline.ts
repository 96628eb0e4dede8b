import trino from "node-sql-parser/build/trino.js";
import { reject } from "../../ir/diagnostic.js";
import { spelling, type Item } from "../brackets.js";
import { describe, type Cursor } from "../cursor.js";
import { endOf, mask, type Chain, type Masked } from "./mask.js";

export interface SelectOutline {
  readonly distinct: boolean;
  readonly items: readonly Chain[];
  readonly from: readonly { readonly relation: Chain; readonly on: Chain | undefined }[];
  readonly where: Chain | undefined;
  readonly groupBy: readonly Chain[] | undefined;
  readonly having: Chain | undefined;
  readonly windows?: readonly Chain[];
  readonly qualify?: Chain;
}

/** The clauses of one query, each still a run of tokens. */
export interface Outline {
  readonly with: readonly Chain[];
  readonly selects: readonly SelectOutline[];
  readonly setOperators: Masked["setOperators"];
  readonly orderBy: readonly Chain[];
  readonly limit: Chain | undefined;
}

// The parts of the library's tree that a masked query can produce.
interface Placeholder {
  readonly column?: { readonly expr?: { readonly value: string } };
  readonly args?: { readonly value: readonly Placeholder[] };
}

interface Tree {
  readonly with?: readonly { readonly name: { readonly value: string } }[] | null;
  readonly distinct?: { readonly type: string | null } | null;
  readonly columns: readonly { readonly expr: Placeholder }[];
  readonly from?: readonly { readonly expr: Placeholder; readonly on?: Placeholder | null }[] | null;
  readonly where?: Placeholder | null;
  readonly groupby?: { readonly columns: readonly Placeholder[] | null } | null;
  readonly having?: Placeholder | null;
  readonly orderby?: readonly { readonly expr: Placeholder }[] | null;
  readonly limit?: { readonly value: readonly { readonly value: number }[] } | null;
  readonly _next?: Tree;
}

const parser = new trino.Parser();

/** `mask` finds the clauses of a query. node-sql-parser checks their order, and gives them as a tree. */
export function outlineQuery(items: readonly Item[]): Outline {
  const masked = mask(items);
  let used = 0;

  // Each placeholder must come back once and in order, so that nothing can be dropped silently.
  const claim = (name: string | undefined): Chain =>
    name === `p${used}` ? masked.chains[used++]! : misplaced();
  const chain = (node: Placeholder): Chain => claim((node.args?.value[0] ?? node).column?.expr?.value);
  const optional = (node: Placeholder | null | undefined): Chain | undefined =>
    node ? chain(node) : undefined;
  function misplaced(stray = masked.chains[used]): never {
    const item = stray?.opener[0] ?? stray?.items[0] ?? items.at(-1)!;
    return reject("syntax", `unexpected ${describe(item)}`, item.span, CLAUSE_ORDER);
  }

  let tree = parseMasked(masked, items);
  const named = (tree.with ?? []).map(({ name }) => claim(name.value));
  const selects: SelectOutline[] = [];
  for (; ; tree = tree._next) {
    const items = tree.columns.map(({ expr }) => chain(expr));
    const keyword = spelling(items[0]!.opener[0]);
    const isTaken =
      keyword === "WINDOW" ? selects.at(-1)?.windows : keyword === "QUALIFY" && selects.at(-1)?.qualify;
    const stray = isTaken ? items[0] : keyword === "QUALIFY" ? items[1] : undefined;
    if (stray) misplaced(stray);
    if (keyword === "WINDOW") selects.push({ ...selects.pop()!, windows: items });
    else if (keyword === "QUALIFY") selects.push({ ...selects.pop()!, qualify: items[0]! });
    else
      selects.push({
        distinct: Boolean(tree.distinct?.type),
        items,
        from: (tree.from ?? []).map(({ expr, on }) => ({ relation: chain(expr), on: optional(on) })),
        where: optional(tree.where),
        groupBy: tree.groupby?.columns?.map(chain),
        having: optional(tree.having),
      });
    if (!tree._next) break;
  }
  // The library gives a union's ORDER BY and LIMIT to its last branch.
  const orderBy = (tree.orderby ?? []).map(({ expr }) => chain(expr));
  const limit = tree.limit?.value[0] && claim(`p${tree.limit.value[0].value}`);
  if (used < masked.chains.length) misplaced();
  return { with: named, selects, setOperators: masked.setOperators, orderBy, limit };
}

const CLAUSE_ORDER =
  "clauses go in the order SELECT, FROM, WHERE, GROUP BY, HAVING, WINDOW, QUALIFY, UNION, ORDER BY, LIMIT";

function parseMasked(masked: Masked, items: readonly Item[]): Tree {
  const opens = new Set(masked.chains.map((chain) => chain.items[0]));
  // A keyword or comma with nothing after it. The library would take the next keyword for a name.
  for (const [i, { item }] of masked.origins.entries()) {
    const next = masked.origins[i + 1]?.item;
    if (opens.has(item) || (next && opens.has(next) && !/^(LIMIT|OFFSET|FETCH)$/.test(spelling(next))))
      continue;
    if (next && opens.has(next) && masked.origins[i + 2]?.item !== next) continue;
    if (spelling(next) === "SELECT" && masked.setOperators.some((words) => words[0] === item)) continue;
    const hint = spelling(item) === "," ? "remove the comma" : "add what is missing";
    reject("syntax", `expected more after ${describe(item)}`, item.span, hint);
  }
  try {
    return [parser.astify(masked.text, { database: "trino" })].flat()[0] as unknown as Tree;
  } catch (error) {
    const offset = (error as { location?: { start: { offset: number } } }).location?.start.offset;
    if (offset === undefined) throw error;
    if (offset >= masked.text.length)
      reject("syntax", "the query ends too early", endOf(items), CLAUSE_ORDER);
    const { item } = masked.origins.findLast((origin) => origin.offset <= offset)!;
    return reject("syntax", `unexpected ${describe(item)}`, item.span, CLAUSE_ORDER);
  }
}

export function readChain<Result>(cursor: Cursor, { items }: Chain, read: (inner: Cursor) => Result): Result {
  return cursor.over(items, endOf(items), read);
}
