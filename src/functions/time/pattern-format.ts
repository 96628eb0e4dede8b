// A constant date pattern as a concatenation. Each run of fields that are no finer than the second is a function that
// remembers its texts. For `HH:mm`:
//
//   const minuteText = reusedFor(60, (second) => twoDigits(hourOf(second)) + ":" + twoDigits(minuteOf(second)));
import type { DatePart } from "../../../templates/time/date-patterns.js";
import { join, runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { closure, returning } from "../../code/statement.js";
import { invoke } from "../shorthand.js";

/** Code for what a pattern may show of a time. */
export interface Shown {
  /** Seconds since 1970, on the clock. */
  readonly second: Fragment;
  /** Whether `second` can. */
  readonly canFail?: boolean;
  readonly nano: Fragment;
  /** The seconds by which that clock is ahead of UTC. */
  readonly offset: Fragment;
  readonly zoneName: Fragment;
}

const PERIODS = { second: 1, minute: 60, hour: 3600, day: 86_400 };
type Period = keyof typeof PERIODS;

/** For how long a part's text stays the same. Undefined if it does not follow from the second on the clock. */
function periodOf(part: DatePart): Period | undefined {
  const letter = typeof part === "string" ? "" : part[0];
  if (/[SNXxZz]/.test(letter)) return undefined;
  return letter === "s" ? "second" : letter === "m" ? "minute" : /[HkKha]/.test(letter) ? "hour" : "day";
}

const isField = (part: DatePart): boolean => typeof part !== "string" && !/[[\]]/.test(part[0]);

/** Whether the text is one run, which mentions the time exactly once. */
export const showsOnlyClock = (parts: readonly DatePart[]): boolean =>
  parts.every(periodOf) && parts.some(isField);

function fieldCode([letter, count]: readonly [string, number], second: Fragment, date: Fragment): Fragment {
  const values: Record<string, Fragment> = {
    yyyy: ts`${runtime.yearOf}(${date})`,
    MM: ts`${runtime.monthOf}(${date})`,
    dd: ts`${runtime.dayOfMonth}(${date})`,
    HH: ts`${runtime.hourOf}(${second})`,
    mm: ts`${runtime.minuteOf}(${second})`,
    ss: ts`${runtime.secondOf}(${second})`,
  };
  const value = values[letter.repeat(count)];
  if (!value) return invoke(runtime.formatField, second, letter, count);
  return invoke(count === 2 ? runtime.twoDigits : runtime.fourDigits, value);
}

const concatenation = (pieces: readonly Fragment[]): Fragment =>
  join(pieces.length > 0 ? pieces : [""], ts` + `);

function runCode(run: readonly DatePart[], second: Fragment, { root }: Scope): Fragment {
  if (!run.some(isField)) return ts`${run.join("")}`;
  const period = (Object.keys(PERIODS) as Period[]).find((each) =>
    run.some((part) => periodOf(part) === each),
  )!;
  const format = root.once(`format ${JSON.stringify(run)}`, () => {
    const body = root.child("row");
    const given = root.name("second");
    const date = body.constant("date", ts`Math.floor(${given} / 86400)`);
    // The date before a time of day changes far less often.
    const clockAt = run.findIndex((part) => periodOf(part) !== "day");
    const head = clockAt > 0 && run.slice(0, clockAt).some(isField) ? run.slice(0, clockAt) : [];
    const pieces = run
      .slice(head.length)
      .map((part) => (typeof part === "string" ? ts`${part}` : fieldCode(part, given, date)));
    body.add(returning(concatenation([...(head.length > 0 ? [runCode(head, given, root)] : []), ...pieces])));
    return root.constant(
      `${period} text`,
      invoke(runtime.reusedFor, PERIODS[period], closure([given], body)),
    );
  });
  return ts`${format}(${second})`;
}

function finePartCode(
  [letter, count]: readonly [string, number],
  { nano, offset, zoneName }: Shown,
): Fragment {
  if (letter === "z") return zoneName;
  if (letter === "S" || (letter === "N" && count === 3)) return invoke(runtime.fractionDigits, nano, count);
  if (letter === "N") return ts`String(Math.floor(${nano} / 1e6)).padStart(${count}, "0")`;
  return invoke(runtime.formatOffset, offset, letter, count);
}

export function patternText(parts: readonly DatePart[], shown: Shown, scope: Scope): Fragment {
  const pieces: Fragment[] = [];
  const run: DatePart[] = [];
  const endRun = (): unknown => run.length > 0 && pieces.push(runCode(run.splice(0), shown.second, scope));
  for (const part of parts) {
    if (typeof part !== "string" && !periodOf(part)) {
      endRun();
      pieces.push(finePartCode(part, shown));
    } else if (typeof part === "string" || isField(part)) run.push(part);
  }
  endRun();
  // Even a pattern with no field of the clock fails on a time that the zone's clocks can't show.
  const isChecked = !shown.canFail || parts.some((part) => isField(part) && periodOf(part));
  return isChecked ? concatenation(pieces) : ts`(${shown.second}, ${concatenation(pieces)})`;
}
