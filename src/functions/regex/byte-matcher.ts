// A constant regex as a function on a span of ASCII. For `id=(\d+);`:
//
//   function matchId(start: number, from: number, end: number): boolean {
//     for (let next = from; next < end; ) {
//       const first = findBytes(memory, next, end, id);
//       next = first + 1;
//       if (first + 3 > end) continue;
//       idGroups[2] = first + 3;
//       const at = skipAnyByte(bytes, digits, first + 3, end);
//       if (at < first + 4) continue;
//       ...
//       return true;
//
// A repeat becomes a loop only where what follows could match one of its characters. So the options are tried in a
// backtracking engine's order, and a failed test goes on with the nearest loop.
import { comment, join, quote, runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { returning } from "../../code/statement.js";
import { all, equal, not, truthOf, type Test } from "../../code/test.js";
import type { InputNames } from "../../code/value.js";
import { byteLiteral } from "../key-value/text-access.js";
import { bytesMatch, offset, utf8Constant } from "../spans/span-match.js";
import {
  alwaysMatches,
  ASCII,
  charactersAt,
  firstCharacters,
  leadingText,
  shortestMatch,
  type Anchor,
  type RegexNode,
  type Repeat,
} from "./regex-tree.js";

/** A longer regex is left to the engine, which keeps the code short and its nesting shallow. */
const MOST_NODES = 200;
const MOST_CHOICES = 12;

interface Matching {
  /** What the regex is named after. */
  readonly hint: string;
  readonly input: InputNames;
  readonly start: Name;
  readonly end: Name;
  readonly groups: Name;
  /** What to call the position at which a named group ends, by its slot. */
  readonly ends: ReadonlyMap<number, string>;
}

/** A variable, and a number of bytes after it. */
type Position = readonly [base: Fragment, ahead: number];

const codeOf = ([base, ahead]: Position, further = 0): Fragment => offset(base, ahead + further);
const atMost = (a: Fragment, b: Fragment): Test => ({ yes: ts`${a} <= ${b}`, no: ts`${a} > ${b}` });

function flattened(nodes: readonly RegexNode[]): RegexNode[] {
  return nodes.flatMap((node) =>
    node.kind === "choice" ? [node, ...node.options.flatMap(flattened)] : node,
  );
}

/** Whether only its longest run can lead to a match. */
function takesWholeRun({ members, least, most, isLazy }: Repeat, after: readonly RegexNode[]): boolean {
  if (least === most || (!isLazy && alwaysMatches(after))) return true;
  return ![...firstCharacters(after)].some((character) => members.includes(character));
}

/** Whether some nodes need no loop. An option of a choice must not, since the code after the choice is written once. */
function isStraight(nodes: readonly RegexNode[], after: readonly RegexNode[]): boolean {
  return nodes.every(
    (node, i) =>
      node.kind !== "choice" &&
      (node.kind !== "repeat" || takesWholeRun(node, [...nodes.slice(i + 1), ...after])),
  );
}

export function suitsByteMatcher(tree: readonly RegexNode[]): boolean {
  const nodes = flattened(tree);
  return (
    nodes.length <= MOST_NODES &&
    nodes.filter(({ kind }) => kind === "choice").length <= MOST_CHOICES &&
    nodes.every(({ kind }) => kind !== "other") &&
    tree.every(
      (node, i) =>
        node.kind !== "choice" || node.options.every((option) => isStraight(option, tree.slice(i + 1))),
    )
  );
}

function setCode(scope: Scope, { hint }: Matching, members: string): Fragment {
  const kinds = [/^\d+$/, /^[a-z]+$/i, /^\w+$/].findIndex((kind) => kind.test(members));
  return scope.forAlias(hint, () =>
    isBroad(members)
      ? scope.shared("allowed", ts`${runtime.byteSetWithout}(${complement(members)})`)
      : scope.shared(["digits", "letters", "word"][kinds] ?? "allowed", ts`${runtime.byteSet}(${members})`),
  );
}

function isBroad(members: string): boolean {
  return members.length > 0.75 * ASCII.length;
}

function complement(members: string): string {
  return [...ASCII].filter((character) => !members.includes(character)).join("");
}

/** The first position from `from` that has a character of the first set, or `to`. The other sets are a hint of what follows it. */
function findCode(
  scope: Scope,
  { input, hint }: Matching,
  sets: readonly string[],
  from: Fragment,
  to: Fragment,
): Fragment {
  const [one, other, more] = [...sets[0]!].map(byteLiteral);
  if (!one) return to;
  if (more || sets.length > 1) {
    const finder = scope.shared(`${hint} finder`, ts`${runtime.setFinder}(${input.buffer}, ${join(sets)})`);
    return ts`${runtime.findInSets}(${finder}, ${from}, ${to})`;
  }
  return other
    ? ts`${input.buffer}.findEither(${from}, ${to}, ${one}, ${other})`
    : ts`${input.buffer}.find(${from}, ${to}, ${one})`;
}

function anchorTest({ input, start, end }: Matching, anchor: Anchor, at: Fragment): Test {
  if (anchor === "start" || anchor === "end") return equal(at, anchor === "start" ? start : end);
  const helper = anchor === "boundary" ? runtime.isWordBoundary : runtime.isLastLineEnd;
  return truthOf(ts`${helper}(${input.bytes}, ${start}, ${at}, ${end})`);
}

/** Where the longest run of a repeat ends. */
function runEnd(
  scope: Scope,
  matching: Matching,
  { members, least, most }: Repeat,
  at: Position,
  next: RegexNode | undefined,
): Name {
  const { input, end, ends } = matching;
  const to = most === Infinity ? end : ts`Math.min(${codeOf(at, most)}, ${end})`;
  // A run of digits or letters is mostly too short for SIMD to pay.
  const stop = scope.constant(
    (next?.kind === "capture" && ends.get(next.slot)) || "at",
    isBroad(members)
      ? findCode(scope, matching, [complement(members)], codeOf(at), to)
      : ts`${runtime.skipAnyByte}(${input.bytes}, ${setCode(scope, matching, members)}, ${codeOf(at)}, ${to})`,
  );
  if (least > 0) scope.require(not(atMost(stop, codeOf(at, least - 1))));
  return stop;
}

interface Continuation {
  /** The nodes that follow those being written. */
  readonly after: readonly RegexNode[];
  /** Writes what happens once those have matched up to `at`. */
  matched(scope: Scope, at: Position): void;
  /** Told where the run of a repeat that comes first ends. */
  readonly onFirstRun?: ((stop: Name) => void) | undefined;
}

function writeNodes(
  scope: Scope,
  matching: Matching,
  nodes: readonly RegexNode[],
  at: Position,
  then: Continuation,
): void {
  const { input, end, groups } = matching;
  const [node] = nodes;
  const { text, count } = leadingText(nodes);
  const rest = nodes.slice(count || 1);
  const onFirstRun = node?.kind === "capture" ? then.onFirstRun : undefined;
  const goOn = (body: Scope, next: Position): void =>
    writeNodes(body, matching, rest, next, { ...then, onFirstRun });
  if (!node) return then.matched(scope, at);
  if (text !== "") {
    scope.require(all([atMost(codeOf(at, text.length), end), ...bytesMatch(scope, input, codeOf(at), text)]));
    return goOn(scope, [at[0], at[1] + text.length]);
  }
  if (node.kind === "capture") scope.add(ts`${groups}[${node.slot}] = ${codeOf(at)};`);
  else if (node.kind === "anchor") scope.require(anchorTest(matching, node.anchor, codeOf(at)));
  else if (node.kind === "choice")
    return writeChoice(scope, matching, node.options, at, { after: [...rest, ...then.after], matched: goOn });
  else if (node.kind === "repeat")
    return writeRepeat(scope, matching, node, at, {
      ...then,
      after: [...rest, ...then.after],
      matched: goOn,
    });
  goOn(scope, at);
}

function writeRepeat(scope: Scope, matching: Matching, node: Repeat, at: Position, then: Continuation): void {
  const { input, end } = matching;
  if (node.least === 1 && node.most === 1) {
    const isMember = equal(
      ts`${setCode(scope, matching, node.members)}[${input.bytes}[${codeOf(at)}]!]`,
      ts`1`,
    );
    scope.require(all([atMost(codeOf(at, 1), end), isMember]));
    return then.matched(scope, [at[0], at[1] + 1]);
  }
  const stop = runEnd(scope, matching, node, at, then.after[0]);
  if (node.most === Infinity) then.onFirstRun?.(stop);
  if (takesWholeRun(node, then.after)) return then.matched(scope, [stop, 0]);

  const [cut, shortest] = [scope.name("cut"), codeOf(at, node.least)];
  const next = firstCharacters(then.after);
  // Where one byte must follow, the cuts before any other are passed over.
  const byte = next.length === 1 && shortestMatch(then.after) > 0 ? byteLiteral(next) : undefined;
  const [following, preceding] = byte
    ? [
        ts`(${cut} = ${input.buffer}.find(${cut}, ${stop} + 1, ${byte}))`,
        ts`(${cut} = ${runtime.findLastByte}(${input.buffer}, ${shortest}, ${cut} + 1, ${byte}))`,
      ]
    : [cut, cut];
  const header = node.isLazy
    ? ts`for (let ${cut} = ${shortest}; ${following} <= ${stop}; ${cut}++)`
    : ts`for (let ${cut} = ${stop}; ${preceding} >= ${shortest}; ${cut}--)`;
  scope.loop(header, (body) => then.matched(body, [cut, 0]));
}

function writeChoice(
  scope: Scope,
  matching: Matching,
  options: readonly (readonly RegexNode[])[],
  at: Position,
  { after, matched }: Continuation,
): void {
  const option = scope.name("option");
  const captures = options.flat().flatMap((node) => (node.kind === "capture" ? node.slot : []));
  scope.loop(ts`for (let ${option} = 0; ${option} < ${options.length}; ${option}++)`, (body) => {
    const stop = body.variable("at", ts`number`, codeOf(at));
    for (const slot of captures) body.add(ts`${matching.groups}[${slot}] = -1;`);
    options.forEach((nodes, i) => {
      if (nodes.length === 0) return;
      body.when(equal(option, ts`${i}`), (arm) =>
        writeNodes(arm, matching, nodes, at, {
          after,
          matched: (inner, next) => inner.assign(stop, codeOf(next)),
        }),
      );
    });
    matched(body, [stop, 0]);
  });
}

/** The first position from `from` at which a match could start, or the end. */
function candidate(scope: Scope, matching: Matching, tree: readonly RegexNode[], from: Fragment): Fragment {
  const { input, end } = matching;
  const { text } = leadingText(tree.filter(({ kind }) => kind !== "capture"));
  if (text.length > 1)
    return ts`${runtime.findBytes}(${input.buffer}, ${from}, ${end}, ${utf8Constant(scope, text, text)})`;
  const first = firstCharacters(tree);
  if (isBroad(first)) return from;
  const sets = [first, charactersAt(tree, 1), charactersAt(tree, 2)];
  const broad = sets.findIndex(isBroad);
  // One byte is found soon enough by itself.
  return findCode(scope, matching, sets.slice(0, first.length === 1 ? 1 : broad < 0 ? 3 : broad), from, end);
}

/** Declares a `ByteMatcher`, which leaves where each group starts and ends in `groups`. */
export function declareByteMatcher(
  root: Scope,
  {
    source,
    tree,
    hint,
    ends,
  }: Pick<Matching, "ends" | "hint"> & {
    readonly source: string;
    readonly tree: readonly RegexNode[];
  },
  outer: InputNames,
  groups: Name,
): Name {
  const [start, from, end] = [root.name("start"), root.name("from"), root.name("end")];
  const parameters = [start, from, end].map((name) => [name, ts`number`] as const);
  function write(scope: Scope): void {
    scope.add(comment(`The regex ${quote(source)}, on ASCII.`));
    const [bytes, view] = [
      scope.constant("bytes", ts`${outer.buffer}.bytes`),
      scope.constant("view", ts`${outer.buffer}.view`),
    ];
    const matching = { input: { ...outer, bytes, view }, start, end, groups, ends, hint };
    const opening = tree.find(({ kind }) => kind !== "capture");
    const startsAnchored = opening?.kind === "anchor" && opening.anchor === "start";
    const next = scope.name("next");
    scope.loop(ts`for (let ${next} = ${from}; ${next} <= ${startsAnchored ? start : end}; )`, (body) => {
      const first = body.constant("first", startsAnchored ? next : candidate(body, matching, tree, next), {
        type: ts`number`,
      });
      body.add(ts`${next} = ${first} + 1;`);
      writeNodes(body, matching, tree, [first, 0], {
        after: [],
        // A later start within the same run has no cuts that this one lacks.
        onFirstRun: (stop) => body.add(ts`${next} = ${stop} + 1;`),
        matched(inner, at) {
          inner.add(ts`${groups}[0] = ${first};\n${groups}[1] = ${codeOf(at)};`);
          inner.add(returning(ts`true`));
        },
      });
    });
    scope.add(returning(ts`false`));
  }
  return root.forAlias("", () => root.function(`match ${hint}`, parameters, write, ts`boolean`));
}
