import type { Span } from "../../ir/source.js";
import { holdsQuery, spelling, type Item } from "../brackets.js";

/** A run of tokens that the library sees as one placeholder. */
export interface Chain {
  readonly items: Item[];
  /** A whole operand of a set operation that isn't a SELECT: a query in brackets, or VALUES. */
  readonly isOperand: boolean;
  /** The keyword or comma in front of it. */
  readonly opener: readonly Item[];
}

/** A query as the library sees it, such as `SELECT p0, p1 FROM f(p2) JOIN f(p3) ON p4 WHERE p5 LIMIT 6`. */
export interface Masked {
  readonly text: string;
  readonly chains: readonly Chain[];
  /** The first token behind each offset of `text` at which a word starts. */
  readonly origins: readonly { readonly offset: number; readonly item: Item }[];
  /** The real words behind each `UNION ALL`. */
  readonly setOperators: readonly (readonly Item[])[];
}

type Clause =
  "START" | "WITH" | "SELECT" | "FROM" | "ON" | "WHERE" | "GROUP BY" | "HAVING" | "ORDER BY" | "LIMIT";

const JOIN_WORDS = new Set(["NATURAL", "INNER", "CROSS", "LEFT", "RIGHT", "FULL", "OUTER", "SEMI", "ANTI"]);

/** Hides everything but clause keywords and the commas between items behind numbered placeholders. */
export function mask(query: readonly Item[]): Masked {
  const items = withoutDistribution(query);
  const chains: Chain[] = [];
  const origins: { offset: number; item: Item }[] = [];
  const setOperators: Item[][] = [];
  let text = "";
  let clause: Clause = "START";
  let chain: Chain | undefined;
  let opener: Item[] = [];

  function write(words: string, item: Item): void {
    origins.push({ offset: text.length, item });
    text += `${words} `;
  }

  function extend(item: Item): void {
    if (!chain) {
      chain = { items: [], isOperand: clause === "START", opener };
      write(placeholder(clause, chains.length), item);
      chains.push(chain);
    }
    chain.items.push(item);
  }

  for (let at = 0; at < items.length;) {
    const found: Boundary | undefined =
      clause === "LIMIT" && !isSetOperator(items, at) ? undefined : boundaryAt(items, at, clause, chain);
    if (!found) {
      // The query after the last WITH item may start with a bracket instead of a keyword.
      if (clause === "WITH" && spelling(chain?.items.at(-2)) === "AS") [clause, chain] = ["START", undefined];
      extend(items[at++]!);
      continue;
    }
    opener = items.slice(at, at + found.length);
    write(found.written, items[at]!);
    if (found.clause === "START") setOperators.push(opener);
    [clause, chain] = [found.clause, undefined];
    at += found.length;
    // A LIMIT's own words stay in its chain.
    if (found.length === 0) extend(items[at++]!);
  }
  return { text, chains, origins, setOperators };
}

/** DISTRIBUTE BY only says which partition a row goes to. It is the last clause but for SORT BY and LIMIT. */
function withoutDistribution(items: readonly Item[]): readonly Item[] {
  const start = items.findIndex(
    (item, at) => spelling(item) === "DISTRIBUTE" && spelling(items[at + 1]) === "BY",
  );
  if (start < 0) return items;
  const end = items.findIndex(
    (item, at) => at > start + 2 && spelling(item) !== "," && boundaryAt(items, at, "ORDER BY", undefined),
  );
  return [...items.slice(0, start), ...(end < 0 ? [] : withoutDistribution(items.slice(end)))];
}

function placeholder(clause: Clause, index: number): string {
  if (clause === "START") return `SELECT p${index}`;
  if (clause === "WITH") return `p${index} AS (SELECT 1)`;
  if (clause === "FROM") return `f(p${index})`;
  return clause === "LIMIT" ? `${index}` : `p${index}`;
}

interface Boundary {
  readonly clause: Clause;
  readonly written: string;
  /** How many tokens it uses up. */
  readonly length: number;
}

function isSetOperator(items: readonly Item[], at: number): boolean {
  const [word, next] = [spelling(items[at]), items[at + 1]];
  if (word === "MINUS")
    return /^(SELECT|TABLE|VALUES|ALL|DISTINCT)$/.test(spelling(next)) || holdsQuery(next);
  return /^(UNION|EXCEPT|INTERSECT)$/.test(word);
}

/** The library knows neither WINDOW nor QUALIFY, so each goes to it as one more SELECT. */
const LATE_CLAUSE: Boundary = { clause: "SELECT", written: "UNION ALL SELECT", length: 1 };

/** Words that a name may stand beside. */
const JOINING_WORDS = new Set(
  `SELECT DISTINCT FROM WHERE GROUP ORDER BY HAVING JOIN ON AS ASC DESC AND OR NOT IS IN BETWEEN LIKE ILIKE RLIKE REGEXP
   ESCAPE DIV CASE WHEN THEN ELSE`.split(/\s+/),
);

/** Whether a word stands between the end of one expression and the start of another, where no name can. */
function partsExpressions(items: readonly Item[], at: number): boolean {
  const goesOn = (item: Item | undefined): boolean =>
    !item || item.kind === "symbol" || JOINING_WORDS.has(spelling(item));
  return !goesOn(items[at - 1]) && !goesOn(items[at + 1]);
}

/** The keyword or comma at `at`, if it ends the current chain. */
function boundaryAt(
  items: readonly Item[],
  at: number,
  clause: Clause,
  chain: Chain | undefined,
): Boundary | undefined {
  const word = (offset: number): string => spelling(items[at + offset]);
  const keyword = (next: Clause, length = 1, written: string = next): Boundary => ({
    clause: next,
    written,
    length,
  });
  const inFrom = clause === "FROM" || clause === "ON";
  if (word(-1) === "." || (word(-1) === "AS" && word(0) !== "FROM")) return undefined;

  switch (word(0)) {
    case ",":
      if (chain && ownsComma(chain, clause)) return undefined;
      return inFrom ? keyword("FROM", 1, "JOIN") : keyword(clause, 1, ",");
    case "WITH":
      return at === 0 ? keyword("WITH") : undefined;
    case "SELECT":
      return word(1) === "DISTINCT"
        ? keyword("SELECT", 2, "SELECT DISTINCT")
        : keyword("SELECT", word(1) === "ALL" && !/^(,|FROM|AS)$/.test(word(2)) ? 2 : 1);
    case "FROM":
      return word(-1) === "DISTINCT" && /^(IS|NOT)$/.test(word(-2)) ? undefined : keyword("FROM");
    case "WHERE":
      return keyword("WHERE");
    case "HAVING":
      return keyword("HAVING");
    case "WINDOW":
      return chain && word(2) === "AS" && partsExpressions(items, at) ? LATE_CLAUSE : undefined;
    case "QUALIFY":
      return chain && partsExpressions(items, at) ? LATE_CLAUSE : undefined;
    case "GROUP":
      return word(1) === "BY" ? keyword("GROUP BY", 2) : undefined;
    // There is one partition, so Hive's ways to sort each partition sort all the rows.
    case "SORT":
    case "CLUSTER":
    case "ORDER":
      return word(1) === "BY" ? keyword("ORDER BY", 2) : undefined;
    case "ON":
      return inFrom ? keyword("ON") : undefined;
    case "LATERAL":
      return inFrom && chain && word(1) === "VIEW" ? keyword("FROM", 2, "JOIN") : undefined;
    case "PIVOT":
    case "UNPIVOT":
      return inFrom && chain && opensPivot(items, at) ? keyword("FROM", 1, "JOIN") : undefined;
    // These three may be columns too. No column is followed by a number.
    case "LIMIT":
    case "OFFSET":
    case "FETCH": {
      const startsTail =
        /^(number|parameter)$/.test(items[at + 1]?.kind ?? "") || /^(ALL|FIRST|NEXT)$/.test(word(1));
      const isVariable =
        partsExpressions(items, at) && word(1) !== "END" && (!items[at + 2] || word(2) === "OFFSET");
      const isLimit =
        word(0) === "LIMIT" &&
        (clause === "FROM" ||
          (chain && isVariable) ||
          (chain && word(1) !== "[" && /^(\(|CAST)$/.test(word(1))));
      return startsTail || isLimit ? keyword("LIMIT", 0) : undefined;
    }
  }
  if (isSetOperator(items, at) && !(word(-1) === "*" && word(1) === "(")) {
    return keyword("START", /^(ALL|DISTINCT)$/.test(word(1)) ? 2 : 1, "UNION ALL");
  }
  let length = 0;
  while (JOIN_WORDS.has(word(length))) length++;
  return inFrom && word(length) === "JOIN" ? keyword("FROM", length + 1, "JOIN") : undefined;
}

/** Otherwise the word is an alias, perhaps with those of its columns. */
function opensPivot(items: readonly Item[], at: number): boolean {
  const group = items[spelling(items[at + 2]) === "NULLS" ? at + 3 : at + 1];
  return group?.kind === "group" && group.items.some((item) => spelling(item) === "FOR");
}

/** Whether a run ends between the WHEN and the THEN of a CASE. */
function endsInWhen(items: readonly Item[]): boolean {
  for (let at = items.length - 2; at > 1 && spelling(items[at]) !== "THEN"; at--)
    if (spelling(items[at]) === "WHEN" && spelling(items[at - 1]) !== ".") return true;
  return false;
}

/** The commas of a bare VALUES list, of a WHEN, and of the aliases of a LATERAL VIEW part no items of the clause. */
function ownsComma({ items, opener }: Chain, clause: Clause): boolean {
  if (clause === "START" || spelling(opener[1]) === "VIEW") return true;
  if (clause !== "FROM") return endsInWhen(items);
  if (spelling(items[0]) !== "VALUES" || items.length < 2) return false;
  // An alias ends the list.
  const endsInCall =
    items.at(-1)!.kind === "group" &&
    /^(,|VALUES)$/.test(spelling(items.at(-3))) &&
    items.at(-2)!.kind === "word";
  return (
    items.length === 2 ||
    endsInCall ||
    [",", "-"].includes(spelling(items.at(-2))) ||
    items.at(-1)!.kind === "string"
  );
}

/** Tokens that the SQL implies at some place. */
export function wordsAt(words: string, span: Span): Item[] {
  return words.split(" ").map((value) => ({ kind: /\w/.test(value) ? "word" : "symbol", value, span }));
}

/** Where a message about something missing at the end of a chain should point. */
export function endOf(items: readonly Item[]): Span {
  const { end } = items.at(-1)!.span;
  return { start: end, end };
}
