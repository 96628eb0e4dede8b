// Prettier moves spaces, brackets and quotes, and respells numbers, but it keeps the words and their order.
// So the origin of each word of a function, as it was emitted, is that of the same word in the printed module.
import type { Origin, TracedText } from "../emit/trace.js";
import type { Mark } from "./marks.js";

const WORD = /(?<![\w$])[A-Za-z_$][\w$]*/g;

export function markCode(
  module: string,
  bodies: readonly (readonly TracedText[])[],
  topicsOf: (origin: Origin) => readonly number[],
): Mark[] {
  const printed = [...module.matchAll(WORD)];
  const marks: Mark[] = [];
  for (const body of bodies) {
    const words = wordsOf(body);
    const first = printed.findIndex((_, at) => words.every(({ text }, i) => printed[at + i]?.[0] === text));
    if (first < 0) continue;
    words.forEach(({ origin }, i) => {
      const range = reachOf(module, printed, first + i);
      for (const topic of origin ? topicsOf(origin) : []) marks.push({ ...range, topic });
    });
  }
  return marks;
}

function wordsOf(body: readonly TracedText[]): TracedText[] {
  const origins = body.flatMap(({ text, origin }) => Array.from(text.split(""), () => origin));
  const whole = body.map(({ text }) => text).join("");
  return [...whole.matchAll(WORD)].map((word) => ({ text: word[0], origin: origins[word.index] }));
}

/** A word takes the signs after it on its line, and those before it if it is the line's first. */
function reachOf(
  module: string,
  words: readonly RegExpExecArray[],
  at: number,
): { start: number; end: number } {
  const { index } = words[at]!;
  const lineStart = module.lastIndexOf("\n", index) + 1;
  const isFirst = (words[at - 1]?.index ?? -1) < lineStart;
  return {
    start: isFirst ? index - module.slice(lineStart, index).trimStart().length : index,
    end: Math.min(words[at + 1]?.index ?? Infinity, module.indexOf("\n", index)),
  };
}
