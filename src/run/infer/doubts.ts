// The warnings about an inferred table.
import { showValue } from "../../../templates/row-error.js";
import { examplesOf, isNumber, offsetOf, typeOf, type Example, type Seen } from "./column-types.js";
import type { CsvProposal } from "./csv-proposal.js";

/** A guess that may be wrong, and what would settle it. */
export interface Doubt {
  readonly message: string;
  readonly hint: string;
  /** A column, or the `names` of all. A query that uses one of those has shown that they are right. */
  readonly concerns: "all" | "names" | { readonly column: string };
}

/** Whether a number is read as it is only by a guess at the decimal mark. */
export type NeedsMark = (number: Example) => boolean;

const LOCAL_DATE =
  /^(?:\d\d?([/.-])\d\d?\1|\d\d?[ -][a-z]{3,9}[ -]|[a-z]{3,9} \d\d?, )(?:19|20)\d\d\b|^\d{4}\/\d\d?\/\d/i;
/** `9/2/24`, `2-Sep-24`, `2024-9-2` or `9:05`. */
const SHORT_DATE = /^(?:\d\d?(?:\/\d\d?\/|-[a-z]{3}-)\d\d|\d{4}-(?:\d-\d\d?|\d\d-\d)|\d:\d\d)\b/i;
const MEASURE = /^\d[\d.]* ?(?:[mµun]?s|[kKMG]i?B)$/;
const BARE_EXPONENT = /^-?\d{1,4}e\d\d?$/i;
/** `$9.50`, `9%`, an accountant's `(9.50)`, or India's `1,23,456`. */
const AMOUNT =
  /^-?\p{Sc} ?-?\d[\d.,]*$|^-?\d[\d.,]*\s?[%\p{Sc}]$|^\(\p{Sc}?[\d.,]+[.,]\d+\)$|^\d\d?(?:,\d\d)+,\d{3}\b/u;
/** Either mark makes a number of this. */
export const GROUPED = /^-?[1-9]\d{0,2}[.,]\d{3}$/;
/** Hardly a version or a list: `2.05`, `0.25`, `-1.5` or `1,234.5`. But `22.04` may be a year and a month. */
const QUANTITY = /(?<!^\d\d|^\d{4})\.0\d$|\.00$|,0\d$|^0[.,]\d\d|^-\d+[.,]|\d\D\d{3}[.,]\d\d?$/;
/** Codes of this length and more are phone numbers and the like, which nobody compares. */
const LONG_CODE = 7;

type Remark = [message: string, hint: string];

/** Names the first value that keeps a column from being numbers or dates, if it is nearly that. */
function textRemarks(name: string, seen: Seen): Remark[] {
  const values = examplesOf(seen, (kind) => kind !== "missing");
  // Digits of one length compare as their numbers do.
  const lengths = new Set(values.map(({ text }) => Math.min(text.length, LONG_CODE)));
  const isEven = lengths.size === 1 && !values.some(({ kind }) => kind === "float");
  const unfit = values.find(({ kind, text }) => ["code", "long", "exact"].includes(kind) || text[0] === "+");
  const odd = (values.find(({ kind }) => !isNumber(kind)) ?? (isEven ? undefined : unfit))?.text;
  if (odd === undefined) return [];
  const message = `has values such as ${showValue(odd)}, so it is text and compares as text`;
  if (LOCAL_DATE.test(odd) || SHORT_DATE.test(odd))
    return [[message, "declare the column as DATE, TIME or TIMESTAMP"]];
  // Times with one offset compare as their text does.
  if (offsetOf(odd) && values.some(({ text }) => offsetOf(text) !== offsetOf(odd)))
    return [[message, "declare the column as TIMESTAMP_LTZ"]];
  if (AMOUNT.test(odd) || MEASURE.test(odd))
    return [[message, "REPLACE the unit or other signs, and CAST the rest"]];
  const isNumeric = seen.lead >= 0 || BARE_EXPONENT.test(odd);
  return isNumeric ? [[message, `TRY_CAST(${name} AS DOUBLE) gives its numbers`]] : [];
}

/** A number that may be something else: a list such as `22,80`, a thousand times more or less, or the version `1.10`. */
function changedNumber(seen: Seen, needsMark: NeedsMark): Example | undefined {
  const numbers = examplesOf(seen, isNumber);
  const quantities = numbers.filter(({ text }) => QUANTITY.test(text));
  if (numbers.some(needsMark))
    return quantities.every(({ text }) => GROUPED.test(text)) ? numbers.find(needsMark) : undefined;
  // Prices keep their zeros to have fractions of one length.
  const scales = new Set(numbers.flatMap(({ text }) => /\.\d*/.exec(text)?.[0].length ?? []));
  if (quantities[0] && scales.size === 1) return undefined;
  return numbers.find(({ text, standard }) => text === standard && /\.\d+0$/.test(text));
}

function valueRemarks(seen: Seen, needsMark: NeedsMark): Remark[] {
  const missing = examplesOf(seen, (kind) => kind === "missing").map(({ text }) => showValue(text));
  const hint = "if that is wrong, declare the column as STRING";
  const remarks: Remark[] = missing[0] ? [[`is NULL where it has ${missing.join(" or ")}`, hint]] : [];
  const number = changedNumber(seen, needsMark);
  if (!number) return remarks;
  const option = needsMark(number) ? ", or set 'csv.decimal-separator'" : "";
  return [...remarks, [`is read as numbers: ${number.text} as ${Number(number.standard)}`, hint + option]];
}

/** What may be wrong with the type of the column at `path`, or of a part of it. */
export function columnDoubts(path: readonly string[], seen: Seen, needsMark: NeedsMark): Doubt[] {
  const { kind } = typeOf(seen);
  if (kind === "row")
    return [...seen.fields].flatMap(([name, field]) => columnDoubts([...path, name], field, needsMark));
  if (kind !== "string" && seen.parts) return columnDoubts(path, seen.parts, needsMark);
  const name = `\`${path.join("`.`")}\``;
  const remarks = kind === "string" ? textRemarks(name, seen) : valueRemarks(seen, needsMark);
  const concerns = { column: path[0]! };
  return remarks.map(([text, hint]) => ({ message: `${name} ${text}`, hint, concerns }));
}

export const keptText = (column: string): Doubt => ({
  message: `\`${column}\` is used as text, so it stays text and compares as text`,
  hint: "otherwise it is typed, with no spaces or digit groups, and NULL for a word such as n/a",
  concerns: { column },
});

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
