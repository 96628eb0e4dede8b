// The names of columns that the comments at the top of a CSV file give.
import { FIELDS_COMMENT, type CsvRow } from "../../../templates/bytes/csv-header.js";
import { isValue } from "./column-types.js";

export interface NotedNames {
  readonly cells: readonly string[];
  /** Whether they stand in a comment, and so above the first row. */
  readonly isComment?: boolean;
  readonly hasHeader: boolean;
  /** Whether they are those of a known format, such as VCF or the log of IIS. */
  readonly isStandard: boolean;
}

const GFF_NAMES = ["seqid", "source", "type", "start", "end", "score", "strand", "phase", "attributes"];

/** `# a, b` and `# of seats,price` are names, and `# by me, today` is a sentence. */
function listsNames({ cells }: CsvRow): boolean {
  const isSpaced = cells.some((cell) => cell.startsWith(" "));
  return !cells.some(isValue) && (!isSpaced || cells.every((cell) => /^#? ?[\w.-]+$/.test(cell)));
}

/** The last comment counts only where the `first` row below it is no header. */
export function namesInComments(
  comments: readonly CsvRow[],
  first: CsvRow | undefined,
  width: number,
  isFirstHeader: boolean,
): NotedNames | undefined {
  if (comments[0]?.text.startsWith("##gff-version") && width === GFF_NAMES.length)
    return { cells: GFF_NAMES, hasHeader: false, isStandard: true };
  const fields = comments.find(({ text, cells }) => FIELDS_COMMENT.test(text) && cells.length === width);
  if (fields) return { cells: fields.cells, isComment: true, hasHeader: true, isStandard: true };
  const unmarked = ({ cells }: CsvRow): string[] => cells.map((cell) => cell.replace(/^#(?= ?\S+$)/, ""));
  if (first?.cells[0] === "#CHROM") return { cells: unmarked(first), hasHeader: true, isStandard: true };
  const last = comments.at(-1);
  if (last && isFirstHeader && first?.text.startsWith("#"))
    return { cells: unmarked(first), hasHeader: true, isStandard: false };
  if (last?.cells.length === width && width > 1 && !isFirstHeader && listsNames(last))
    return { cells: unmarked(last), isComment: true, hasHeader: true, isStandard: false };
  return undefined;
}
