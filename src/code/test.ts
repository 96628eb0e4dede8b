import { join, ts, type Fragment } from "./fragment.js";
import { sketch } from "./print.js";

/** A two-valued condition, written both ways so that negating it never needs `!(...)`. */
export interface Test {
  readonly yes: Fragment;
  readonly no: Fragment;
  /** The tests of which this is the conjunction. */
  readonly conjuncts?: readonly Test[];
  /** The test of which this is the negation. */
  readonly opposite?: Test;
  /** The variables that TypeScript narrows to literal types where the test holds, and where it doesn't. */
  readonly pins?: readonly [yes: readonly string[], no: readonly string[]];
}

export const ALWAYS: Test = { yes: ts`true`, no: ts`false` };
export const NEVER: Test = { yes: ts`false`, no: ts`true` };

export function truthOf(code: Fragment): Test {
  return { yes: code, no: ts`!(${code})` };
}

export function equal(left: Fragment, right: Fragment): Test {
  return { yes: ts`${left} === ${right}`, no: ts`${left} !== ${right}` };
}

export function notNull(code: Fragment): Test {
  return not(equal(code, ts`null`));
}

export function not(test: Test): Test {
  if (test === ALWAYS || test === NEVER) return test === ALWAYS ? NEVER : ALWAYS;
  if (test.opposite) return test.opposite;
  const [whereYes, whereNo] = test.pins ?? [[], []];
  return { yes: test.no, no: test.yes, pins: [whereNo, whereYes], opposite: test };
}

export function conjunctsOf(test: Test): readonly Test[] {
  return test === ALWAYS ? [] : (test.conjuncts ?? [test]);
}

export function all(tests: readonly Test[]): Test {
  if (tests.includes(NEVER)) return NEVER;
  const byText = new Map(tests.flatMap(conjunctsOf).map((test) => [sketch(test.yes), test]));
  const conjuncts = [...byText.values()];
  if (conjuncts.length <= 1) return conjuncts[0] ?? ALWAYS;
  if (conjuncts.some((test) => byText.has(sketch(test.no)))) return NEVER;
  const yes = conjuncts.map((test) => ts`(${test.yes})`);
  const no = conjuncts.map((test) => ts`(${test.no})`);
  const pinned = (side: 0 | 1): string[] => conjuncts.flatMap((test) => test.pins?.[side] ?? []);
  return { yes: join(yes, ts` && `), no: join(no, ts` || `), conjuncts, pins: [pinned(0), pinned(1)] };
}

export function any(tests: readonly Test[]): Test {
  return not(all(tests.map(not)));
}
