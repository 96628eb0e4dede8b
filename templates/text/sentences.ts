// Where Java's BreakIterator ends sentences and words. Its rules are not Unicode's, so Intl.Segmenter can't stand in.

type Kinds<Kind> = readonly (readonly [kind: Kind, characters: RegExp])[];

/** Beyond the basic plane, Java overlooks the last of each range of `ignored` characters, unless the range is a pair. */
function isIgnoredBy(ignored: RegExp, character: string): boolean {
  if (!ignored.test(character)) return false;
  const has = (step: number): boolean => ignored.test(String.fromCodePoint(character.codePointAt(0)! + step));
  return character.length === 1 || has(1) || (has(-1) && !has(-2));
}

function kindAmong<Kind>(kinds: Kinds<Kind>, character: string): Kind | undefined {
  return kinds.find(([, characters]) => characters.test(character))?.[0];
}

type SentenceKind =
  | "small"
  | "letter"
  | "space"
  | "period"
  | "term"
  | "quote"
  | "close"
  | "danda"
  | "paragraph"
  | "plain"
  | "sign";

const SENTENCE_KINDS: Kinds<SentenceKind> = [
  ["small", /\p{Ll}/u],
  ["letter", /\p{L}/u],
  ["space", /[\p{Zs}\t\n\f\r\u2028]/u],
  ["period", /[.\uff0e]/],
  ["term", /[!?\u3002\uff01\uff1f]/],
  ["quote", /["']/],
  ["close", /[\p{Pe}\p{Pf}]/u],
  ["danda", /[\u0964\u0965]/],
  ["paragraph", /\u2029/],
  ["plain", /[,\p{N}\p{Mn}\p{Cf}]/u],
];

/** What was just read. `next` is the first letter of the next sentence, and `end` is something past this one. */
type SentenceState =
  | "text"
  | "period"
  | "periodQuote"
  | "periodSpace"
  | "periodSpaces"
  | "periodSign"
  | "periodOpening"
  | "term"
  | "termSpace"
  | "danda"
  | "paragraph"
  | "next"
  | "end";

function sentenceStateAfter(state: SentenceState, kind: SentenceKind): SentenceState {
  const isLetter = kind === "small" || kind === "letter";
  const isSign = kind === "sign" || kind === "quote" || kind === "danda";
  switch (state) {
    case "paragraph":
      return "end";
    case "danda":
      return kind === "space" ? state : "end";
    case "term":
    case "termSpace":
      if (kind === "paragraph") return kind;
      if (kind === "space") return "termSpace";
      return state === "term" && /term|period|quote|close/.test(kind) ? state : "end";
    case "periodOpening":
      return isLetter ? "next" : isSign ? "periodSign" : "end";
  }
  if (kind === "paragraph" || kind === "period" || kind === "term") return kind;
  switch (state) {
    case "text":
      return kind === "danda" ? kind : state;
    case "period":
    case "periodQuote":
      if (kind === "close") return "period";
      if (kind === "quote") return "periodQuote";
      if (kind === "space") return "periodSpace";
      if (state === "period") return isSign ? "periodSign" : "text";
      return isLetter ? "next" : isSign ? "periodOpening" : "text";
    case "periodSpace":
      if (kind === "space") return "periodSpaces";
      return kind === "letter" ? "next" : isSign ? "periodSign" : "text";
    case "periodSpaces":
      if (kind === "space") return state;
      return isLetter ? "next" : isSign ? "periodOpening" : "text";
    default:
      return isLetter ? "next" : isSign ? "periodSign" : "text";
  }
}

/** A period ends a sentence only if a new one is seen to start. Until then, the end after it is `pending`. */
function sentenceEnd(characters: readonly string[], start: number): number {
  let state: SentenceState = "text";
  let [end, pending] = [start + 1, start];
  for (let at = start; at < characters.length; at++) {
    if (!isIgnoredBy(/[\p{Mn}\p{Me}\p{Cf}]/u, characters[at]!))
      state = sentenceStateAfter(state, kindAmong(SENTENCE_KINDS, characters[at]!) ?? "sign");
    if (state === "next") return pending;
    if (state === "end") return end;
    if (!state.startsWith("period")) end = at + 1;
    else if (state !== "periodSign" && state !== "periodOpening") pending = at + 1;
  }
  return pending === characters.length ? pending : end;
}

/** One character stands for each kind, so that a regex can say what a word is. Any other kind is `o`. */
const WORD_KINDS: Kinds<string> = [
  ["K", /[\u3005\u4e00-\u9fa5\uf900-\ufa2d]/], // kanji
  ["H", /[\u3041-\u3094\u309d\u309e]/], // hiragana
  ["T", /[\u30a1-\u30fa\u30fd\u30fe]/], // katakana
  ["X", /[\u309b\u309c\u30fb\u30fc]/], // a sign in either kana
  ["v", /[\u3099\u309a]/], // both that and a mark
  ["a", /[\p{L}\p{Mc}]/u],
  [" ", /[\p{Zs}\t]/u],
  ["0", /\p{N}/u],
  ["m", /[\p{Mn}\p{Me}]/u],
  [".", /\./],
  ["'", /["']/],
  [",", /[,\u066b]/],
  ["-", /[\p{Pd}\p{Pc}\u2027]/u],
  ["~", /\u00ad/],
  ["%", /[%&\u00a2\u066a\u2030\u2031]/],
  ["$", /[#\p{Sc}]/u],
  ["|", /[\u0964\u0965]/],
  ["c", /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/u],
];

function wordRegex(): RegExp {
  const letters = "a(?:[amv]|[-~.']a)*\\|?";
  const number = "0(?:[0mv]|[,.']0)*";
  const mixed = `(?=[.$]?0|a)[.$]?(?:${letters})?(?:${number}${letters})*(?:${number}%?)?`;
  const asian = "[HTX]v*m[mv]*|K(?:K+|[mv]*)|[Xv]*(?:H[HXv]*|T[TXv]*)|[Xv]+";
  return new RegExp(`${mixed}|${asian}| [ mv]*|[cm~]|.[mv]*`, "g");
}

const WORD_REGEX = wordRegex();

function wordsIn(characters: readonly string[]): string[] {
  // A format character stays with the character before it, or at the start with the one after it.
  const units: string[] = [];
  let [kinds, leading] = ["", ""];
  for (const character of characters) {
    if (!isIgnoredBy(/(?!\u00ad)\p{Cf}/u, character)) {
      units.push(units.length === 0 ? leading + character : character);
      kinds += kindAmong(WORD_KINDS, character) ?? "o";
    } else if (units.length === 0) leading += character;
    else units[units.length - 1] += character;
  }
  return Array.from(kinds.matchAll(WORD_REGEX), (found) =>
    units.slice(found.index, found.index + found[0].length).join(""),
  ).filter((word) => /[\p{L}\p{Nd}]/u.test(word[0]!));
}

export function sentencesOf(text: string): string[][] {
  const characters = Array.from(text);
  const sentences: string[][] = [];
  for (let start = 0; start < characters.length;) {
    const end = sentenceEnd(characters, start);
    sentences.push(wordsIn(characters.slice(start, end)));
    start = end;
  }
  return sentences;
}
