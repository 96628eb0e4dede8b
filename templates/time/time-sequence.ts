import { failRow } from "../row-error.js";
import { repeatElement } from "../values/arrays.js";
import { addLongs, toLong, type Long } from "../values/long.js";
import type { IntervalParts } from "./intervals.js";
import { instantNear, wallClockAt, type ZoneRules } from "./time-zones.js";
import {
  addMicros,
  addMonths,
  dateOf,
  floorUnits,
  keepingNanos,
  MICROS_PER_DAY,
  midnightOf,
  unitsBetween,
} from "./timestamps.js";

/** Each time is `start` plus a multiple of the step, so that 31 January leads on to 31 March. The default is a day. */
export function timestampSequence(
  start: Long,
  stop: Long,
  step: IntervalParts | null,
  where: string,
  zone: ZoneRules = () => 0,
): Long[] {
  const { months, days, micros } = step ?? { months: 0n, days: start <= stop ? 1n : -1n, micros: 0n };
  const day = BigInt(MICROS_PER_DAY);
  // No step is shorter than this, so it gives a bound on their number.
  const least = (months * 28n + days) * day + micros;
  const distance = BigInt(stop) - BigInt(start);
  if (distance === 0n) return [start];
  if (distance * least <= 0n) failRow("the step leads away from the end of the sequence", where);
  const times: Long[] = [];
  for (const i of repeatElement(0, Number(distance / least) + 2, where).keys()) {
    const month = addMonths(wallClockAt(start, zone, where), i * Number(months), where);
    const wall = addMicros(month, toLong(BigInt(i) * days * day), where);
    const time = addMicros(instantNear(start, wall, zone, where), toLong(BigInt(i) * micros), where);
    if (least > 0n ? time > stop : time < stop) break;
    times.push(time);
    if (time === stop) break;
  }
  return times;
}

/** Steps are whole microseconds, so every time has the last three digits of `start`. */
export function nanoSequence(
  start: Long,
  stop: Long,
  step: IntervalParts | null,
  where: string,
  zone?: ZoneRules,
): Long[] {
  const first = floorUnits(start, 1000);
  const micros = timestampSequence(
    first,
    addLongs(first, unitsBetween(start, stop, 1000)),
    step,
    where,
    zone,
  );
  return micros.map((time) => keepingNanos(start, () => time));
}

export function dateSequence(
  start: number,
  stop: number,
  step: IntervalParts | null,
  where: string,
): number[] {
  if (step?.months === 0n && step.days === 0n)
    failRow("a sequence of dates needs a step of a day or more", where);
  return timestampSequence(midnightOf(start), midnightOf(stop), step, where).map(dateOf);
}
