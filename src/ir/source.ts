/** A range of a script, in UTF-16 offsets. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A script, and the name by which messages refer to it. */
export interface Source {
  readonly name: string;
  readonly text: string;
}

/** A script's name without its folders, so that the output is the same on every machine. */
export function fileNameOf({ name }: Source): string {
  return name.split(/[\\/]/).at(-1)!;
}

export function spanOver(first: Span, last: Span): Span {
  return { start: first.start, end: last.end };
}

/** The line and column of an offset, both counted from 1. */
export function positionAt(source: Source, offset: number): { line: number; column: number } {
  const lines = source.text.slice(0, offset).split(/\r\n?|\n/);
  return { line: lines.length, column: [...lines.at(-1)!].length + 1 };
}

/** The SQL of a span on one line, shortened to fit a message or a comment. */
export function excerpt(source: Source, span: Span, limit = 60): string {
  const characters = [...source.text.slice(span.start, span.end).replace(/\s*[\r\n]\s*/g, " ")];
  return characters.length > limit ? `${characters.slice(0, limit - 3).join("")}...` : characters.join("");
}
