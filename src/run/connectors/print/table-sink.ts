import { eastAsianWidth } from "get-east-asian-width";
import { rowsIn } from "../../frames.js";
import type { Sink } from "../../output/sinks.js";
import { printable } from "../../printable.js";

/** Column widths come from this many rows, or from those that arrive before the input first pauses. */
const SAMPLE_ROWS = 1000;
const LONGEST_WAIT_MS = 200;
const GAP = "  ";

/** Lays out framed records of strings as Flink's client does: right-aligned, with `<NULL>` for NULL. */
export function tableSink(sink: Sink, columns: readonly string[]): Sink {
  let waiting: string[][] = [columns.map(printable)];
  const widths: number[] = [];
  let hasStarted = false;
  let timer: NodeJS.Timeout | undefined;

  function print(): void {
    clearTimeout(timer);
    hasStarted = true;
    const lines = alignedLines(waiting, widths);
    waiting = [];
    if (lines.length > 0) sink.write(Buffer.from(`${lines.join("\n")}\n`));
  }

  return {
    ...sink,
    write(chunk) {
      for (const cells of cellsOf(chunk, columns)) waiting.push(cells);
      if (hasStarted || waiting.length > SAMPLE_ROWS) print();
      else timer ??= setTimeout(print, LONGEST_WAIT_MS);
    },
    flush: () => void (waiting.length > 1 && print()),
    commit() {
      print();
      sink.commit();
    },
    abandon() {
      clearTimeout(timer);
      if (waiting.length > 1) print();
      sink.abandon();
    },
  };
}

export function cellsOf(chunk: Uint8Array, columns: readonly string[]): string[][] {
  return rowsIn(chunk, columns.length).map((row) =>
    row.map((cell) => printable((cell as string | null) ?? "<NULL>")),
  );
}

/**
 * Pads cells to `widths`, which grow to fit them. The packages `table` and `cli-table3` can't widen a column of a
 * stream, take 15 to 70 times as long, and measure by `string-width`.
 */
export function alignedLines(rows: readonly (readonly string[])[], widths: number[]): string[] {
  const sizes = rows.map((row) => row.map(widthOf));
  for (const row of sizes) row.forEach((size, i) => (widths[i] = Math.max(widths[i] ?? 0, size)));
  return rows.map((row, r) => row.map((cell, i) => " ".repeat(widths[i]! - sizes[r]![i]!) + cell).join(GAP));
}

/** How many columns of a terminal a text takes. `string-width` differs on joined emoji and on Indic and Thai text. */
export function widthOf(text: string): number {
  if (/^[ -\u02ff]*$/.test(text)) return text.length;
  return [...text.replace(/[\p{M}\p{Cf}]/gu, "")].reduce(
    (width, character) => width + eastAsianWidth(character.codePointAt(0)!),
    0,
  );
}
