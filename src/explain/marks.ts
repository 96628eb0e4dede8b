import type { Span } from "../ir/source.js";

/** A range of a text that stands for a topic: an operator, an expression or a scan, by its number. */
export interface Mark extends Span {
  readonly topic: number;
}

/** A text whose marks are listed outermost first. */
export interface Marked {
  readonly text: string;
  readonly marks: readonly Mark[];
}

/** Orders marks that nest. Of two with the same range, the earlier stays the outer. */
export function outermostFirst(marks: readonly Mark[]): Mark[] {
  return marks.toSorted((a, b) => b.end - b.start - (a.end - a.start));
}

// A lone surrogate is in no text that was read from UTF-8, so these can't be mistaken for a name or a literal.
const TAG = /\ud800(\d+)\ud801|\ud802/gu;

/** Marks a piece of a text that is still being put together. `untag` reads the marks back. */
export function tag(topic: number, text: string): string {
  return `\ud800${topic}\ud801${text}\ud802`;
}

export function untag(tagged: string): Marked {
  const marks: { start: number; end: number; topic: number }[] = [];
  const open: typeof marks = [];
  let removed = 0;
  const text = tagged.replace(TAG, (whole, topic: string | undefined, index: number) => {
    const at = index - removed;
    removed += whole.length;
    if (topic === undefined) open.pop()!.end = at;
    else open.push((marks[marks.length] = { start: at, end: at, topic: Number(topic) }));
    return "";
  });
  return { text, marks };
}
