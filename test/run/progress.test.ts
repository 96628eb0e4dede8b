import { stripVTControlCharacters } from "node:util";
import { expect, onTestFinished, test, vi } from "vitest";
import { showProgress } from "../../src/run/progress.js";

/** What stderr gets while half of 4 MB is read, `wait` ms into a run. */
function drawn({ wait = 2000, printsRows = false, isTTY = true, columns = 80 }) {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const stderr = { text: "", isTTY, columns, write: (text) => (stderr.text += text) };
  const progress = showProgress(4e6, { stdout: stderr, stderr }, printsRows);
  progress.advance(1e6);
  vi.advanceTimersByTime(wait);
  progress.advance(1e6);
  vi.advanceTimersByTime(150);
  progress.clear();
  expect(vi.getTimerCount()).toBe(0);
  return stderr.text;
}

test("a progress bar appears only in a long run in a terminal, and not among printed rows", () => {
  expect([drawn({ wait: 10 }), drawn({ printsRows: true }), drawn({ isTTY: false })]).toEqual(["", "", ""]);
  expect(stripVTControlCharacters(drawn({}))).toBe(`[${"#".repeat(15)}${"-".repeat(15)}] 50% of 4 MB`);
});

test("it keeps to one line of a narrow terminal, which it erases at the end", () => {
  const text = drawn({ columns: 10 });
  expect([stripVTControlCharacters(text), text.endsWith("\x1b[1G\x1b[0J")]).toEqual(["[#########", true]);
});
