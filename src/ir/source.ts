/** A range of a script, in UTF-16 offsets. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A script, and the name by which messages refer to it. */
export interface Source {
  readonly name: string;
  readonly text: string;
  /** It is an earlier statement of a shell. Its declarations hold, and its queries are not run again. */
  readonly hasRun?: boolean;
  /** Where the parts of the text come from, if it was put together from files and the values of variables. */
  readonly pieces?: readonly Piece[];
}

export interface Piece {
  /** Its offset in the whole text. It reaches to the start of the next. */
  readonly start: number;
  readonly file: Source;
  readonly span: Span;
  /** Otherwise it is the value of the variable that stands at `span`. */
  readonly isCopy: boolean;
}

/** What the user wrote for a span, and in which file. */
export function originOf(source: Source, span: Span): { file: Source; span: Span } {
  const pieceAt = (offset: number): Piece | undefined =>
    source.pieces?.findLast(({ start }) => start <= offset);
  const [first, last] = [pieceAt(span.start), pieceAt(Math.max(span.start, span.end - 1))];
  if (!first || !last) return { file: source, span };
  const inFile = ({ start, span: own }: Piece, offset: number): number =>
    Math.min(own.end, own.start + offset - start);
  return {
    file: first.file,
    span: {
      start: first.isCopy ? inFile(first, span.start) : first.span.start,
      end: last.isCopy ? inFile(last, span.end) : last.span.end,
    },
  };
}

/** A script's name without its folders, so that the output is the same on every machine. */
export function fileNameOf({ name }: Source): string {
  return name.split(/[\\/]/).at(-1)!;
}

export function spanOver(first: Span, last: Span): Span {
  return { start: first.start, end: last.end };
}

interface Landmarks {
  readonly lineStarts: readonly number[];
  /** The ends of the characters that take two offsets. */
  readonly pairEnds: readonly number[];
}

/** Every expression asks for its position, so a text is searched only once. */
const LANDMARKS = new WeakMap<Source, Landmarks>();

function landmarksOf(file: Source): Landmarks {
  const endsOf = (pattern: RegExp): number[] =>
    Array.from(file.text.matchAll(pattern), (found) => found.index + found[0].length);
  if (!LANDMARKS.has(file))
    LANDMARKS.set(file, { lineStarts: [0, ...endsOf(/\r\n?|\n/g)], pairEnds: endsOf(/[^\0-\uffff]/gu) });
  return LANDMARKS.get(file)!;
}

/** How many of some ascending offsets are at most `offset`. */
function countUpTo(offsets: readonly number[], offset: number): number {
  let [low, high] = [0, offsets.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (offsets[middle]! <= offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The line and column of an offset in the file that it comes from, both counted from 1. */
export function positionAt(source: Source, offset: number): { line: number; column: number } {
  const { file, span } = originOf(source, { start: offset, end: offset });
  const { lineStarts, pairEnds } = landmarksOf(file);
  const line = countUpTo(lineStarts, span.start);
  const lineStart = lineStarts[line - 1]!;
  const pairs = countUpTo(pairEnds, span.start) - countUpTo(pairEnds, lineStart);
  return { line, column: span.start - lineStart - pairs + 1 };
}

/** The SQL of a span on one line, shortened to fit a message or a comment. */
export function excerpt(source: Source, span: Span, limit = 60): string {
  const characters = [...source.text.slice(span.start, span.end).replace(/\s*[\r\n]\s*/g, " ")];
  return characters.length > limit ? `${characters.slice(0, limit - 3).join("")}...` : characters.join("");
}

export const MOST_SCRIPT_SIZE = 16 * 1024 * 1024;
export const OVER_SCRIPT_SIZE = "is over 16 MB, which is the most that a script may be";
