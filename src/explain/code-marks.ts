// Prettier moves spaces, brackets and quotes, and respells numbers, but it keeps the words and their order.
// So the origin of each word of a function, as it was emitted, is that of the same word in the printed module.
import type { Origin, TracedText } from "../emit/trace.js";
import type { Span } from "../ir/source.js";
import type { Mark } from "./marks.js";

const WORD = /(?<![\w$])[A-Za-z_$][\w$]*/g;

/** A variable may have lost or changed its number, and `name: name` may have become `name`. */
const stemOf = (word: string | undefined): string | undefined => word?.replace(/\$?\d+$/, "");

function wordsIn(text: string): RegExpExecArray[] {
  return [...text.matchAll(WORD)].filter(([word], i, all) => stemOf(word) !== stemOf(all[i - 1]?.[0]));
}

export function markCode(
  module: string,
  bodies: readonly (readonly TracedText[])[],
  topicsOf: (origin: Origin) => readonly number[],
): Mark[] {
  const printed = wordsIn(module);
  const stems = printed.map(([word]) => stemOf(word));
  const marks: Mark[] = [];
  for (const body of bodies) {
    const words = wordsOf(body);
    const first = printed.findIndex((_, at) => words.every(({ text }, i) => stems[at + i] === text));
    if (first < 0) continue;
    const topics = words.map(({ origin }) => (origin ? topicsOf(origin) : []));
    topics.forEach((own, i) => {
      for (const topic of own)
        marks.push({ ...reachOf(module, printed, first + i, topics[i + 1]?.includes(topic)), topic });
    });
  }
  return marks;
}

function wordsOf(body: readonly TracedText[]): TracedText[] {
  const origins = body.flatMap(({ text, origin }) => Array.from(text.split(""), () => origin));
  const whole = body.map(({ text }) => text).join("");
  return wordsIn(whole).map((word) => ({ text: stemOf(word[0])!, origin: origins[word.index] }));
}

/** A word takes the signs between it and an end of its line, and those up to the next word if that goes with it. */
function reachOf(module: string, words: readonly RegExpExecArray[], at: number, joinsNext = false): Span {
  const { index, 0: word } = words[at]!;
  const [lineStart, lineEnd] = [module.lastIndexOf("\n", index) + 1, module.indexOf("\n", index)];
  const [previous, next] = [words[at - 1]?.index ?? -1, words[at + 1]?.index ?? Infinity];
  return {
    start: previous < lineStart ? index - module.slice(lineStart, index).trimStart().length : index,
    end: next > lineEnd ? lineEnd : joinsNext ? next : index + word.length,
  };
}
