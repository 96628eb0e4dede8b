import type { TimeField } from "../../../templates/values/calendar.js";
import { runtime, ts, type Fragment } from "../../code/fragment.js";
import type { DialectName } from "../../dialects/dialect.js";

/** Flink's fields that follow from another. */
export const DERIVED = {
  DECADE: (time: Fragment) => ts`Math.floor(${runtime.timeField}(${time}, "YEAR") / 10)`,
  CENTURY: (time: Fragment) => ts`Math.ceil(${runtime.timeField}(${time}, "YEAR") / 100)`,
  MILLENNIUM: (time: Fragment) => ts`Math.ceil(${runtime.timeField}(${time}, "YEAR") / 1000)`,
  MICROSECOND: (time: Fragment) => ts`Math.floor(${runtime.nanoOf}(${time}) / 1000)`,
  NANOSECOND: (time: Fragment) => ts`${runtime.nanoOf}(${time})`,
};
export type Derived = keyof typeof DERIVED;
export type Field = TimeField | Derived;

const named = (...fields: Field[]): Record<string, Field> =>
  Object.fromEntries(fields.map((field) => [field, field]));
const spelt = (field: Field, names: string): Record<string, Field> =>
  Object.fromEntries(names.split(" ").map((name) => [name, field]));
const COMMON = named("YEAR", "QUARTER", "MONTH", "WEEK", "DAY", "DOY", "DOW", "HOUR", "MINUTE", "SECOND");

/** What EXTRACT calls each field. */
export const FIELDS: Readonly<Record<DialectName, Record<string, Field>>> = {
  flink: {
    ...COMMON,
    ...named("ISOYEAR", "ISODOW", "MILLISECOND", "EPOCH", ...(Object.keys(DERIVED) as Derived[])),
  },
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
