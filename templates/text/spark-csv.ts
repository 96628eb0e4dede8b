import { failRow } from "../row-error.js";
import { parseDouble } from "../values/floating.js";
import { pieceEnd } from "./split.js";

interface CsvTextSyntax {
  readonly delimiter: string;
  readonly quote: string;
  readonly escape: string;
  /** The text that stands for NULL. */
  readonly absent: string;
}

/** A quoted cell and where it ends. One with a stray quote keeps its quotes, and runs to the next delimiter. */
function readQuotedText(
  text: string,
  start: number,
  { delimiter, quote, escape }: CsvTextSyntax,
): [string, number] {
  let cell = "";
  for (let at = start + 1; at < text.length; at++) {
    const [character, next] = [text[at]!, text[at + 1]];
    if (character === escape && (next === quote || next === escape)) cell += text[++at]!;
    else if (character === escape && next === undefined) break;
    else if (character !== quote || next === quote) cell += character;
    else {
      const end = pieceEnd(text, delimiter, at + 1);
      return [/[^\0- ]/.test(text.slice(at + 1, end)) ? quote + cell + text.slice(at, end) : cell, end];
    }
  }
  return [cell, text.length];
}

export function csvTextCells(text: string, syntax: CsvTextSyntax): (string | null)[] {
  const cells: (string | null)[] = [];
  for (let start = 0, end = 0; start <= text.length; start = end + syntax.delimiter.length) {
    let cell: string | null;
    if (text[start] === syntax.quote) [cell, end] = readQuotedText(text, start, syntax);
    else cell = text.slice(start, (end = pieceEnd(text, syntax.delimiter, start))) || null;
    cells.push(cell === syntax.absent ? null : cell);
  }
  return cells;
}

/** A cell as its field. One that doesn't fit is NULL, or fails the row if `where` is given. */
export function csvTextField<Field>(
  cell: string | null | undefined,
  parse: (text: string) => Field | null,
  where?: string,
): Field | null {
  const field = cell === null || cell === undefined ? null : parse(cell);
  return where && field === null && cell !== null ? failRow("the text doesn't fit the schema", where) : field;
}

export function parseCsvDouble(text: string): number | null {
  return text === "Inf" ? Infinity : text === "-Inf" ? -Infinity : parseDouble(text);
}

/** Cells lose the spaces around them. A line of nothing is NULL. */
export function csvTextLine(
  cells: readonly (string | null)[],
  syntax: CsvTextSyntax,
  quotesAll: boolean,
): string | null {
  const { delimiter, quote, escape, absent } = syntax;
  const written = cells.map((given, i) => {
    if (given === null) return quotesAll ? quote + absent + quote : absent;
    const cell = given.replace(/^[\0- ]+|[\0- ]+$/g, "");
    const isPlain = ![delimiter, quote, "\n", "\r"].some((special) => cell.includes(special));
    if (isPlain && !quotesAll && cell !== "" && !(i === 0 && cell.startsWith("#"))) return cell;
    return (
      quote +
      Array.from(cell, (each) => (each === quote || each === escape ? escape + each : each)).join("") +
      quote
    );
  });
  return written.join(delimiter) || null;
}
