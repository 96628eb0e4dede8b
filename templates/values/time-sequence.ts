import { failRow } from "../row-error.js";
import { repeatElement } from "./arrays.js";
import { addMonths, addNanos, nanosBetween } from "./calendar.js";
import { intervalParts, MICROS_PER_DAY } from "./intervals.js";
import { onWallClock } from "./time-zones.js";

/** Each time is `start` plus a multiple of the step, so that 31 January leads on to 31 March. The default is a day. */
export function timeSequence(
  start: string,
  stop: string,
  step: string | null,
  zone: string,
  where: string,
): string[] {
  const { months, days, micros } = intervalParts(step ?? (start <= stop ? "P1D" : "-P1D"));
  const isOfDates = start.length === 10;
  if (isOfDates && months === 0n && days === 0n)
    failRow("a sequence of dates needs a step of a day or more", where);
  // No step is shorter than this, so it gives a bound on their number.
  const least = (months * 28n + days) * MICROS_PER_DAY + micros;
  const distance = BigInt(nanosBetween(start, stop, 1000n));
  if (distance === 0n) return [start];
  if (distance * least <= 0n) failRow("the step leads away from the end of the sequence", where);
  const [first, last] = [start, stop].map((time) => (isOfDates ? `${time} 00:00:00` : time)) as [
    string,
    string,
  ];
  const times: string[] = [];
  for (const i of repeatElement(0, Number(distance / least) + 2, where).keys()) {
    const byCalendar = (wall: string): string =>
      addNanos(addMonths(wall, i, Number(months), where), i, days * MICROS_PER_DAY * 1000n, where);
    const time = addNanos(onWallClock(first, zone, byCalendar, where), i, micros * 1000n, where);
    if (least > 0n ? time > last : time < last) break;
    times.push(time.slice(0, isOfDates ? 10 : undefined));
    if (time === last) break;
  }
  return times;
}
