// The warnings about an inferred table.
import { showValue } from "../../../templates/row-error.js";
import { examplesOf, isNumber, typeOf, type Example, type Seen } from "./column-types.js";
import type { CsvProposal } from "./csv-proposal.js";

/** A guess that may be wrong, and what would settle it. */
export interface Doubt {
  readonly message: string;
  readonly hint: string;
  /** A column, or the `names` of all. A query that uses one of those has shown that they are right. */
  readonly concerns: "all" | "names" | { readonly column: string };
}

const LOCAL_DATE =
  /^(?:\d\d?([/.-])\d\d?\1|\d\d?[ -][a-z]{3,9}[ -]|[a-z]{3,9} \d\d?, )(?:19|20)\d\d\b|^\d{4}\/\d\d?\/\d/i;
const AMOUNT = /^-?\p{Sc} ?-?\d[\d.,]*$|^-?\d[\d.,]*\s?[%\p{Sc}]$/u;
const GROUPED = /^[1-9]\d{0,2}\.\d{3}$/;
/** With decimal commas, some would be numbers. */
const IP_ADDRESS = /^\d+(?:\.\d+){3}$/;
/** Hardly a version or a list: `2.05`, `0.25`, `-1.5` or `1,234.5`. But `22.04` may be a year and a month. */
const QUANTITY = /(?<!^\d\d|^\d{4})\.0\d$|\.00$|,0\d$|^0[.,]\d\d|^-\d+[.,]|\d\D\d{3}[.,]\d\d?$/;
/** Codes of this length and more are phone numbers and the like, which nobody compares. */
const LONG_CODE = 7;

/** The first value that keeps a column of text from being numbers. Digits of one length compare as their numbers do. */
function oddValue(seen: Seen): string | undefined {
  const values = examplesOf(seen, (kind) => kind !== "missing");
  const isUneven = new Set(values.map(({ text }) => Math.min(text.length, LONG_CODE))).size > 1;
  const word = values.find(({ kind }) => !isNumber(kind));
  return (word ?? values.find(({ text }) => isUneven && /^(?:\+|-?0)\d+$/.test(text)))?.text;
}

/** A number that may be something else: a list such as `22,80`, 1234 where `1.234` `mayBeGrouped`, or the version `1.10`. */
function changedNumber(seen: Seen, mayBeGrouped: boolean): Example | undefined {
  const numbers = examplesOf(seen, isNumber).filter(({ standard }) => standard !== undefined);
  const isQuantity = numbers.some(({ text }) => QUANTITY.test(text));
  const respelled = numbers.find(
    ({ text, standard }) => standard !== text || (mayBeGrouped && GROUPED.test(text)),
  );
  if (respelled) return isQuantity ? undefined : respelled;
  // Prices keep their zeros to have fractions of one length.
  const scales = new Set(numbers.flatMap(({ text }) => /\.\d*/.exec(text)?.[0].length ?? []));
  return isQuantity && scales.size === 1 ? undefined : numbers.find(({ text }) => /\.\d+0$/.test(text));
}

/** What may be wrong with the type of the column at `path`, or of a field in it. */
export function columnDoubts(path: readonly string[], seen: Seen, mayBeGrouped: boolean): Doubt[] {
  const { kind } = typeOf(seen);
  if (kind === "row")
    return [...seen.fields].flatMap(([name, field]) => columnDoubts([...path, name], field, false));
  const name = `\`${path.join("`.`")}\``;
  const doubts: Doubt[] = [];
  const doubt = (message: string, hint: string): unknown =>
    doubts.push({ message: `${name} ${message}`, hint, concerns: { column: path[0]! } });
  if (kind === "string") {
    const odd = oddValue(seen);
    if (odd === undefined || IP_ADDRESS.test(odd)) return [];
    const found = `has values such as ${showValue(odd)}, so it is text and compares as text`;
    if (LOCAL_DATE.test(odd)) doubt(found, "declare the column as DATE or TIMESTAMP");
    else if (AMOUNT.test(odd)) doubt(found, "REPLACE the unit, and CAST the rest");
    else if (seen.lead >= 0) doubt(found, `TRY_CAST(${name} AS DOUBLE) gives its numbers`);
    return doubts;
  }
  const missing = examplesOf(seen, (each) => each === "missing").map(({ text }) => showValue(text));
  const { text, standard } = changedNumber(seen, mayBeGrouped) ?? {};
  const hint = "if that is wrong, declare the column as STRING";
  const option =
    text !== standard || (mayBeGrouped && GROUPED.test(`${text}`)) ? ", or set 'csv.decimal-separator'" : "";
  if (missing[0]) doubt(`is NULL where it has ${missing.join(" or ")}`, hint);
  if (text) doubt(`is read as numbers: ${text} as ${Number(standard)}`, hint + option);
  return doubts;
}

/** What may be wrong with the header and the delimiter. `leftOut` has the columns of later files that the first lacks. */
export function layoutDoubts(proposal: CsvProposal, leftOut: Iterable<string>): Doubt[] {
  const { delimiter, doubtful, header, rival, score } = proposal;
  const show = (byte: number): string => showValue(String.fromCharCode(byte));
  const doubts: Doubt[] = [];
  if (doubtful !== undefined)
    doubts.push({
      message: `${showValue(doubtful)} is taken for ${header ? "the header" : "a row, and not for a header"}`,
      hint: `if it is not, set 'csv.header' = '${!header}'`,
      concerns: "names",
    });
  if (rival !== undefined)
    doubts.push({
      message: `${score > 0 ? `the cells are cut at ${show(delimiter)}` : "each line is one cell"}, though ${show(rival)} would cut them too`,
      hint: "'csv.field-delimiter' settles it",
      concerns: header ? "names" : "all",
    });
  for (const column of leftOut)
    doubts.push({
      message: `a later file has the column \`${column}\`, which the first lacks, so it is left out`,
      hint: "read that file as a table of its own",
      concerns: { column },
    });
  return doubts;
}
