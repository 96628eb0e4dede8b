// A translated regex as a tree, as far as it concerns ASCII text.
import { translateJavaRegex } from "../../../templates/text/java-regex.js";

/** From `least` to `most` characters, each one of `members`. */
export interface Repeat {
  readonly kind: "repeat";
  readonly members: string;
  /** The one character that it matches, if it matches no other, ASCII or not. */
  readonly literal: string | undefined;
  readonly least: number;
  readonly most: number;
  readonly isLazy: boolean;
}

export type Anchor = keyof typeof ANCHORS;

export type RegexNode =
  | Repeat
  | { readonly kind: "anchor"; readonly anchor: Anchor }
  /** A group's start or end. Its `slot` is twice the group's number, plus 1 for the end. */
  | { readonly kind: "capture"; readonly slot: number }
  | { readonly kind: "choice"; readonly options: readonly (readonly RegexNode[])[] }
  /** A lookaround, a backreference or a repeated group. */
  | { readonly kind: "other" };

export const ASCII = String.fromCharCode(...Array(128).keys());

const ANCHORS = { start: "\\A", end: "\\z", lastLineEnd: "$", boundary: "\\b" };
const OTHER: RegexNode = { kind: "other" };

/** A group that is repeated a fixed number of times is written out, up to this many nodes. */
const MOST_UNROLLED = 24;

export function regexTree({ source }: RegExp): readonly RegexNode[] {
  const anchors = Object.entries(ANCHORS).map(
    ([name, java]) => [name as Anchor, translateJavaRegex(java).source] as const,
  );
  let rest = source;
  let groups = 0;

  function take(pattern: RegExp): RegExpExecArray | null {
    const found = pattern.exec(rest);
    rest = rest.slice(found?.[0].length ?? 0);
    return found;
  }

  function count(): Pick<Repeat, "least" | "most" | "isLazy"> {
    const [, sign, least = "1", comma, most, lazy] = take(/^(?:([*+?])|\{(\d+)(,)?(\d+)?\})(\?)?/) ?? [];
    if (sign) return { least: Number(sign === "+"), most: sign === "?" ? 1 : Infinity, isLazy: !!lazy };
    return { least: Number(least), most: Number(comma ? (most ?? Infinity) : least), isLazy: !!lazy };
  }

  function group(opening: string): readonly RegexNode[] {
    const number = /^\((?:\?<[^=!]|$)/.test(opening) ? ++groups : undefined;
    const inner = alternatives();
    take(/^\)/);
    const { least, most, isLazy } = count();
    if (number === undefined && opening !== "(?:") return [OTHER];
    const once: readonly RegexNode[] = number
      ? [{ kind: "capture", slot: 2 * number }, ...inner, { kind: "capture", slot: 2 * number + 1 }]
      : inner;
    if (least === 1 && most === 1) return once;
    if (least === 0 && most === 1) return [{ kind: "choice", options: isLazy ? [[], once] : [once, []] }];
    const isPlain =
      once.every(({ kind }) => kind === "repeat" || kind === "capture") &&
      least * once.length <= MOST_UNROLLED;
    return least === most && isPlain ? Array.from({ length: least }, () => once).flat() : [OTHER];
  }

  function term(): readonly RegexNode[] {
    const anchor = anchors.find(([, spelling]) => rest.startsWith(spelling));
    if (anchor) {
      rest = rest.slice(anchor[1].length);
      return [{ kind: "anchor", anchor: anchor[0] }];
    }
    const opening = take(/^\((?:\?(?:[:=!]|<[=!]|<[^>]+>))?/);
    if (opening) return group(opening[0]);
    const [atom] = take(/^(?:\[(?:\\[^]|[^\]\\])*\]|\\k<[^>]+>|\\p\{[^}]+\}|\\u[\da-f]{4}|\\?[^])/u)!;
    const repeats = count();
    if (atom.startsWith("\\k")) return [OTHER];
    const members = ASCII.match(new RegExp(atom, "gu"))?.join("") ?? "";
    const literal = /^(?:\\[^pwu]|[^[\\])$/.test(atom) && members.length === 1 ? members : undefined;
    return [{ kind: "repeat", members, literal, ...repeats }];
  }

  function alternatives(): readonly RegexNode[] {
    const options: RegexNode[][] = [];
    do {
      options.push([]);
      while (/^[^|)]/.test(rest)) options.at(-1)!.push(...term());
    } while (take(/^\|/));
    return options.length === 1 ? options[0]! : [{ kind: "choice", options }];
  }

  return alternatives();
}

/** The text that some nodes are sure to start with, and how many of them spell it. */
export function leadingText(nodes: readonly RegexNode[]): { text: string; count: number } {
  let [text, count] = ["", 0];
  for (const node of nodes) {
    if (node.kind !== "repeat" || node.literal === undefined || node.least !== 1 || node.most !== 1) break;
    text += node.literal;
    count++;
  }
  return { text, count };
}

/** The longest text that every match holds. */
export function requiredLiteral(tree: readonly RegexNode[]): string {
  const nodes = tree.filter(({ kind }) => kind !== "capture");
  return nodes
    .map((_, i) => leadingText(nodes.slice(i)).text)
    .reduce((longest, text) => (text.length > longest.length ? text : longest), "");
}

/** The fewest characters in a match. */
export function shortestMatch(nodes: readonly RegexNode[]): number {
  const lengthOf = (node: RegexNode): number =>
    node.kind === "repeat"
      ? node.least
      : node.kind === "choice"
        ? Math.min(...node.options.map(shortestMatch))
        : 0;
  return nodes.reduce((sum, node) => sum + lengthOf(node), 0);
}

/** The characters before which some nodes might match. */
export function firstCharacters(nodes: readonly RegexNode[]): string {
  let first = "";
  for (const [i, node] of nodes.entries()) {
    if (node.kind === "capture") continue;
    if (node.kind === "choice") {
      const starts = node.options.map((option) =>
        firstCharacters(shortestMatch(option) > 0 ? option : [...option, ...nodes.slice(i + 1)]),
      );
      return distinct(first + starts.join(""));
    }
    if (node.kind === "other" || (node.kind === "anchor" && node.anchor === "start")) return ASCII;
    if (node.kind === "repeat") first += node.members;
    if (node.kind === "repeat" ? node.least > 0 : node.anchor === "end") return distinct(first);
    if (node.kind === "anchor" && node.anchor === "lastLineEnd") return distinct(`${first}\n\r`);
  }
  return ASCII;
}

/** The characters that a match can have some way from its start. Any, if it can be shorter than that. */
export function charactersAt([node, ...rest]: readonly RegexNode[], index: number): string {
  if (!node || node.kind === "other") return ASCII;
  if (node.kind === "choice")
    return distinct(node.options.map((option) => charactersAt([...option, ...rest], index)).join(""));
  if (node.kind !== "repeat") return charactersAt(rest, index);
  let characters = node.most > index ? node.members : "";
  for (let count = node.least; count <= Math.min(node.most, index); count++)
    characters += charactersAt(rest, index - count);
  return distinct(characters);
}

function distinct(characters: string): string {
  return [...new Set(characters)].sort().join("");
}

/** Whether some nodes match wherever they are tried. */
export function alwaysMatches(nodes: readonly RegexNode[]): boolean {
  return nodes.every((node) =>
    node.kind === "choice"
      ? node.options.some(alwaysMatches)
      : node.kind === "capture" || (node.kind === "repeat" && node.least === 0),
  );
}
