import { runtime, ts, type Fragment } from "../../code/fragment.js";
import type { DialectName } from "../../dialects/dialect.js";
import { dateCode, nanoCode, secondCode, type Time } from "./time-code.js";

const ofDate = (helper: Fragment) => (time: Time) => ts`${helper}(${dateCode(time)})`;
const ofSecond = (helper: Fragment) => (time: Time) => ts`${helper}(${secondCode(time)})`;
const yearCode = ofDate(runtime.yearOf);

/** Code for each field. WEEK is ISO 8601's. DOW counts from Sunday as 1, and ISODOW from Monday. */
export const FIELD_CODES = {
  YEAR: yearCode,
  QUARTER: ofDate(runtime.quarterOf),
  MONTH: ofDate(runtime.monthOf),
  WEEK: ofDate(runtime.isoWeekOf),
  DAY: ofDate(runtime.dayOfMonth),
  DOY: ofDate(runtime.dayOfYear),
  DOW: ofDate(runtime.dayOfWeek),
  HOUR: ofSecond(runtime.hourOf),
  MINUTE: ofSecond(runtime.minuteOf),
  SECOND: ofSecond(runtime.secondOf),
  ISOYEAR: ofDate(runtime.isoYearOf),
  ISODOW: ofDate(runtime.isoWeekdayOf),
  MILLISECOND: (time: Time) => ts`Math.floor(${nanoCode(time)} / 1e6)`,
  EPOCH: secondCode,
  DECADE: (time: Time) => ts`Math.floor(${yearCode(time)} / 10)`,
  CENTURY: (time: Time) => ts`Math.ceil(${yearCode(time)} / 100)`,
  MILLENNIUM: (time: Time) => ts`Math.ceil(${yearCode(time)} / 1000)`,
  MICROSECOND: (time: Time) => ts`Math.floor(${nanoCode(time)} / 1000)`,
  NANOSECOND: nanoCode,
};
export type Field = keyof typeof FIELD_CODES;

const named = (...fields: Field[]): Record<string, Field> =>
  Object.fromEntries(fields.map((field) => [field, field]));
const spelt = (field: Field, names: string): Record<string, Field> =>
  Object.fromEntries(names.split(" ").map((name) => [name, field]));
const COMMON = named("YEAR", "QUARTER", "MONTH", "WEEK", "DAY", "DOY", "DOW", "HOUR", "MINUTE", "SECOND");

/** What EXTRACT calls each field. */
export const FIELDS: Readonly<Record<DialectName, Record<string, Field>>> = {
  flink: named(...(Object.keys(FIELD_CODES) as Field[])),
  spark: {
    ...COMMON,
    ...spelt("YEAR", "Y YEARS YR YRS"),
    ...spelt("ISOYEAR", "YEAROFWEEK"),
    ...spelt("QUARTER", "QTR"),
    ...spelt("MONTH", "MON MONS MONTHS"),
    ...spelt("WEEK", "W WEEKS"),
    ...spelt("DAY", "D DAYS"),
    ...spelt("DOW", "DAYOFWEEK"),
    ...spelt("ISODOW", "DAYOFWEEK_ISO DOW_ISO"),
    ...spelt("HOUR", "H HOURS HR HRS"),
    ...spelt("MINUTE", "M MIN MINS MINUTES"),
    ...spelt("SECOND", "S SEC SECS SECONDS"),
  },
};
