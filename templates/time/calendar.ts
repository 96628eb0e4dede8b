import { failRow, RowError, showValue } from "../row-error.js";

// A DATE is the number of days since 1970 began, in the Gregorian calendar. The sums below count in years that start in
// March, so that a leap day comes last, and from long ago, so that integer division rounds down.

/** For a month from 1 to 12 and a year within a few hundred thousand. A day that is out of range carries over. */
export function dateAt(year: number, month: number, day: number): number {
  const years = year + (month > 2 ? 400_000 : 399_999);
  const centuries = (years / 100) | 0;
  const sinceMarch = ((153 * (month > 2 ? month - 3 : month + 9) + 2) / 5) | 0;
  return 365 * years + (years >> 2) - centuries + (centuries >> 2) + sinceMarch + day - 146_816_469;
}

/** A date's fields in one integer: the day in its low 5 bits, the month in the next 4, and then the year. */
export function fieldsOfDate(date: number): number {
  const quarterDays = (4 * (date + 865_565) + 3) | 0;
  const century = (quarterDays / 146_097) | 0;
  const inCentury = (quarterDays - 146_097 * century) | 3;
  const years = (inCentury / 1461) | 0;
  const inYear = (inCentury - 1461 * years) >> 2;
  const sinceMarch = ((5 * inYear + 2) / 153) | 0;
  const day = inYear - (((153 * sinceMarch + 2) / 5) | 0) + 1;
  const year = 100 * century + years - 400;
  return (
    (sinceMarch < 10 ? (year << 9) | ((sinceMarch + 3) << 5) : ((year + 1) << 9) | ((sinceMarch - 9) << 5)) |
    day
  );
}

export function yearOf(date: number): number {
  return fieldsOfDate(date) >> 9;
}

export function monthOf(date: number): number {
  return (fieldsOfDate(date) >> 5) & 15;
}

export function quarterOf(date: number): number {
  return ((monthOf(date) + 2) / 3) | 0;
}

export function dayOfMonth(date: number): number {
  return fieldsOfDate(date) & 31;
}

export function dayOfYear(date: number): number {
  return date - dateAt(yearOf(date), 1, 0);
}

/** From Monday as 1. */
export function isoWeekdayOf(date: number): number {
  return ((date + 7_000_003) % 7) + 1;
}

/** From Sunday as 1. */
export function dayOfWeek(date: number): number {
  return (isoWeekdayOf(date) % 7) + 1;
}

/** In ISO 8601 a week belongs to the year of its Thursday. */
export function isoYearOf(date: number): number {
  return yearOf(date + 4 - isoWeekdayOf(date));
}

export function isoWeekOf(date: number): number {
  return ((dayOfYear(date + 4 - isoWeekdayOf(date)) + 6) / 7) | 0;
}

export function daysInMonth(year: number, month: number): number {
  if (month !== 2) return 30 + ((month + (month >> 3)) & 1);
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
}

/** Null unless there is such a day in the years 0000 to 9999. */
export function makeDate(year: number, month: number, day: number): number | null {
  const isValid = year >= 0 && year <= 9999 && month >= 1 && month <= 12 && day >= 1;
  return isValid && (day <= 28 || day <= daysInMonth(year, month)) ? dateAt(year, month, day) : null;
}

/** Spark has years that we can't hold, so they fail even where a bad field gives NULL. */
export function heldYear(year: number, where: string): number {
  return requireYears(year >= 0 && year <= 9999 ? year : null, where);
}

/** Null outside the years 0000 to 9999. */
export function fitDate(date: number): number | null {
  return date >= -719_528 && date <= 2_932_896 ? date | 0 : null;
}

const OUTSIDE_YEARS = "the result is outside the years 0000 to 9999";

export function failYears(where: string, text?: string): never {
  return failRow(text === undefined ? OUTSIDE_YEARS : `for ${showValue(text)}, ${OUTSIDE_YEARS}`, where);
}

export function requireYears<Time>(time: Time | null, where: string): Time {
  return time ?? failYears(where);
}

export function addDays(date: number, days: number, where: string): number {
  return requireYears(fitDate(date + days), where);
}

function shiftMonths(date: number, months: number): number | null {
  const fields = fieldsOfDate(date);
  const total = 12 * (fields >> 9) + ((fields >> 5) & 15) - 1 + months;
  const year = Math.floor(total / 12);
  const month = total - 12 * year + 1;
  return makeDate(year, month, Math.min(fields & 31, daysInMonth(year, month)));
}

/** A day that the new month lacks becomes its last. */
export function addMonthsToDate(date: number, months: number, where: string): number {
  return requireYears(shiftMonths(date, months), where);
}

export function lastDayOf(date: number): number {
  return date - dayOfMonth(date) + daysInMonth(yearOf(date), monthOf(date));
}

/** The first day of the span of `months` months that holds `date`. */
export function floorMonths(date: number, months: number): number {
  const month = monthOf(date);
  return dateAt(yearOf(date), month - ((month - 1) % months), 1);
}

/** `firstDay` is the ISO number of the day on which weeks start. */
export function floorWeek(date: number, firstDay: number, where: string): number {
  return addDays(date, -((isoWeekdayOf(date) + 7 - firstDay) % 7), where);
}

export function calendarMonthsBetween(start: number, end: number): number {
  return 12 * (yearOf(end) - yearOf(start)) + monthOf(end) - monthOf(start);
}

/** Whole months, as `java.time` counts them. `later` is above 0 if the end has the later time of day. */
export function sparkMonthsBetween(start: number, end: number, later: number): number {
  const last = end > start && later < 0 ? end - 1 : end < start && later > 0 ? end + 1 : end;
  return ((calendarMonthsBetween(start, last) * 32 + dayOfMonth(last) - dayOfMonth(start)) / 32) | 0;
}

/** Whole months, as Flink counts them: by the dates, and by the time of day only where the days meet. */
export function flinkMonthsBetween(start: number, end: number, later: number): number {
  const [first, last] = start <= end ? [start, end] : [end, start];
  const apart = calendarMonthsBetween(first, last);
  const length = apart - Number(shiftMonths(first, apart)! > last);
  const months = start <= end ? length : 0 - length;
  return months - Number(shiftMonths(start, months) === end && later < 0);
}

/** Null in place of an error of SQL's. A year that only the engine can hold stays an error, since NULL would be wrong. */
export function nullIfFailing<Result>(compute: () => Result): Result | null {
  try {
    return compute();
  } catch (error) {
    if (error instanceof RowError && !error.message.endsWith(OUTSIDE_YEARS)) return null;
    throw error;
  }
}
