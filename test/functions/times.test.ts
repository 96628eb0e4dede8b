import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createMemory } from "../../templates/bytes/memory.js";
import { createOutput, takeOutput } from "../../templates/bytes/output/output.js";
import { writeDate, writeTimestamp } from "../../templates/bytes/output/time-output.js";
import {
  dateAt,
  dayOfMonth,
  isoWeekdayOf,
  makeDate,
  monthOf,
  yearOf,
} from "../../templates/time/calendar.js";
import {
  parseDate,
  parseSparkDate,
  parseSparkTime,
  parseTime,
  parseTimestamp,
} from "../../templates/time/parse-time.js";
import { parseSparkTimestamp, parseSparkWallClock } from "../../templates/time/spark-timestamps.js";
import { dateText, timestampText } from "../../templates/time/time-text.js";
import { findZone, offsetSeconds } from "../../templates/time/time-zones.js";
import { floorUnits, pastUnit } from "../../templates/time/timestamps.js";
import { toLong } from "../../templates/values/long.js";
import { fuzz } from "../support/fuzz.js";
import { jsonLines, load, pushBytes } from "../support/modules.js";

const [FIRST, LAST] = [-62_167_219_200_000_000n, 253_402_300_799_999_999n];
const EDGES = [FIRST + 10n ** 6n, LAST - 10n ** 6n, 0n, 2n ** 53n, -(2n ** 53n)];
const anyMicros = fc.oneof(
  fc.bigInt(FIRST, LAST),
  fc.bigInt(0n, 2n * 10n ** 12n).map((millis) => 1000n * millis),
  fc.tuple(fc.constantFrom(...EDGES), fc.bigInt(-(10n ** 6n), 10n ** 6n)).map(([edge, step]) => edge + step),
);

/** Canonical text, by way of `Date`. */
function textOf(nanos) {
  const nano = ((nanos % 10n ** 9n) + 10n ** 9n) % 10n ** 9n;
  const whole = new Date(Number((nanos - nano) / 10n ** 6n)).toISOString().slice(0, 19).replace("T", " ");
  return `${whole}.${`${nano}`.padStart(9, "0")}`.replace(/\.?0{0,9}$/, "");
}

/** A text, or the same with one character changed, added or dropped. */
const damaged = (texts) =>
  fc
    .tuple(texts, fc.nat(60), fc.nat(1), fc.constantFrom(..."01239:-+.TZ e\u0130", ""))
    .map(([text, at, dropped, added]) =>
      at > text.length ? text : text.slice(0, at) + added + text.slice(at + dropped),
    );

test("the calendar agrees with Date", () => {
  const wrong = [];
  for (let date = -719_528; date <= 2_932_896; date += Math.abs(date) < 50_000 ? 1 : 11) {
    const day = new Date(date * 86_400_000);
    const [year, month, ofMonth] = [day.getUTCFullYear(), day.getUTCMonth() + 1, day.getUTCDate()];
    const isLast = new Date((date + 1) * 86_400_000).getUTCDate() === 1;
    if (yearOf(date) !== year || monthOf(date) !== month || dayOfMonth(date) !== ofMonth) wrong.push(date);
    if (dateAt(year, month, ofMonth) !== date || isoWeekdayOf(date) % 7 !== day.getUTCDay()) wrong.push(date);
    if ((makeDate(year, month, ofMonth + 1) === null) !== isLast) wrong.push(date);
  }
  expect(wrong).toEqual([]);
});

fuzz(
  "a time divides into units exactly",
  1000,
  fc.property(anyMicros, fc.constantFrom(1000, 1e6, 6e7, 864e8), (micros, size) => {
    const past = ((micros % BigInt(size)) + BigInt(size)) % BigInt(size);
    expect(pastUnit(toLong(micros), size)).toBe(Number(past));
    expect(floorUnits(toLong(micros), size)).toBe(toLong((micros - past) / BigInt(size)));
  }),
);

const output = createOutput(createMemory(), () => {});
const written = (write, ...args) => (write(output, ...args), Buffer.from(takeOutput(output)).toString());

fuzz(
  "a time, its text and its bytes stand for each other",
  1000,
  fc.property(anyMicros, fc.bigInt(0n, 999n), (micros, nano) => {
    for (const [time, text, precision] of [
      [toLong(micros), textOf(1000n * micros), 6],
      [toLong(1000n * micros + nano), textOf(1000n * micros + nano), 9],
    ]) {
      expect(timestampText(time, 10 ** precision)).toBe(text);
      expect(written(writeTimestamp, time, 10 ** precision)).toBe(text);
      expect(parseTimestamp(text, precision)).toBe(time);
      const date = parseDate(text.slice(0, 10));
      expect([dateText(date), written(writeDate, date)]).toEqual([text.slice(0, 10), text.slice(0, 10)]);
    }
  }),
);

const spelt = fc
  .tuple(
    anyMicros,
    fc.constantFrom(" ", "T"),
    fc.constantFrom("", "", "Z", "+01", "-0930", "+18:00", "+19:00"),
  )
  .map(([micros, mark, offset]) => textOf(1000n * micros).replace(" ", mark) + offset);

// No scan takes a text that starts with a space.
fuzz(
  "a scan reads what the whole grammar does",
  2000,
  fc.property(
    damaged(spelt),
    fc.nat(9),
    fc.constantFrom(undefined, findZone("GMT+05:30")),
    (text, precision, zone) => {
      for (const parse of [
        (each) => parseTimestamp(each, precision, zone),
        (each) => parseSparkTimestamp(each, zone),
        parseSparkWallClock,
        parseSparkDate,
      ])
        expect(parse(text)).toBe(parse(` ${text}`));
      expect(parseDate(text.slice(0, 10))).toBe(parseDate(` ${text.slice(0, 10)}`));
      for (const parse of [parseTime, parseSparkTime])
        expect(parse(text.slice(11), precision)).toBe(parse(` ${text.slice(11)}`, precision));
    },
  ),
);

test("a time that passes through a module comes out canonical", async () => {
  const module = await load("CREATE TABLE t (ts TIMESTAMP(2), d DATE); SELECT ts, d FROM t");
  const given = [
    ["2024-02-09 13:05:09.25", "2024-02-09"],
    ["2024-02-09T13:05:09.25", "2024-2-9"],
    ["2024-02-09 13:05:09.259", " 2024-2-09"],
    ["2024-02-09 14:05:09.25+01", "2024-02-09 "],
  ].map(([ts, d]) => ({ ts, d }));
  expect(module.run(given)).toEqual(given.map(() => given[0]));
  expect(module.run([{ ts: "2024-02-09 13:05:09.50" }])).toEqual([{ ts: "2024-02-09 13:05:09.5", d: null }]);
  for (const d of ["2024-02-29", "2023-12-31", "2023-04-30"])
    expect(module.run([{ d }])).toEqual([{ ts: null, d }]);
  for (const d of ["2023-02-29", "2024-02-30", "2023-04-31", "2023-13-01", "2023-01-00"])
    expect(() => module.run([{ d }])).toThrow("is not a valid DATE");
  for (const ts of ["2023-11-31 00:00:00", "2023-01-01 24:00:00", "2023-01-01 00:00:60"])
    expect(() => module.run([{ ts }])).toThrow("is not a valid TIMESTAMP");
});

test("nanoseconds outlast a zone and a sum, and an instant beyond the zone's calendar stays in UTC", async () => {
  const module = await load(`SET 'table.local-time-zone' = 'Asia/Tokyo';
    CREATE TABLE t (seen TIMESTAMP_LTZ(9), ts TIMESTAMP(3));
    SELECT seen, seen - INTERVAL '1' MONTH AS earlier, CEIL(ts TO SECOND) AS whole, seen > ts AS isLater FROM t`);
  expect(
    module.run([
      { seen: "1969-12-31 23:59:59.000000001", ts: "1969-12-31 23:59:59" },
      { seen: "9999-12-31 23:59:59.999999999Z", ts: "2255-06-05 23:47:34.741" },
    ]),
  ).toEqual([
    {
      seen: "1969-12-31 23:59:59.000000001",
      earlier: "1969-11-30 23:59:59.000000001",
      whole: "1969-12-31 23:59:59",
      isLater: true,
    },
    {
      seen: "9999-12-31 23:59:59.999999999Z",
      earlier: "9999-12-01 08:59:59.999999999",
      whole: "2255-06-05 23:47:35",
      isLater: true,
    },
  ]);
});

test.each(["Europe/Berlin", "Australia/Lord_Howe", "Pacific/Apia"])(
  "the offsets kept for %s are the runtime's",
  (name) => {
    const format = new Intl.DateTimeFormat("en-US", { timeZone: name, timeZoneName: "longOffset" });
    const asked = (second) => offsetSeconds(format.format(1000 * second).replace(/^.*GMT/, ""));
    const seconds = [];
    for (let second = 1_315_000_800; second < 1_335_000_000; second += 1800)
      if (second % 86_400 === 0 || asked(second) !== asked(second - 1))
        seconds.push(second - 1, second, second - 86_400);
    const wanted = seconds.map(asked);
    expect(new Set(wanted).size).toBeGreaterThan(1);
    expect(seconds.map(findZone(name))).toEqual(wanted);
  },
);

// A pattern that comes from the data is never compiled.
describe.each([
  ["flink", "TO_TIMESTAMP", "UTC"],
  ["flink", "UNIX_TIMESTAMP", "Europe/Berlin"],
  ["spark", "try_to_timestamp", "America/New_York"],
])("in %s, a constant pattern of %s", (dialect, reader, zone) => {
  const patterns = [
    "yyyy-MM-dd HH:mm:ss",
    "yyyy-MM-dd'T'HH:mm:ss.SSSXXX",
    "dd/MMM/yyyy:HH:mm:ss Z",
    "yyyyMMddHHmm",
    "d.M.yy H:m:s.S X",
    "MMMM d, yyyy h:mm a",
    "yyyy年M月d日",
    "yyyy-MM-dd[ HH:mm]",
    ...(dialect === "flink" ? ["EEE, dd MMM yyyy HH"] : []),
  ];
  const quoted = (text) => (dialect === "flink" ? `'${text.replaceAll("'", "''")}'` : `"${text}"`);
  const setting = dialect === "flink" ? `'table.local-time-zone' = '${zone}'` : `TIME ZONE '${zone}'`;
  const query = (call) => {
    const cases = patterns.map((pattern) => `WHEN ${quoted(pattern)} THEN ${call(quoted(pattern))}`);
    return load(
      `SET ${setting}; CREATE TABLE t (pattern STRING, given STRING, seen TIMESTAMP_LTZ) WITH ('format' = 'json');
       SELECT CASE pattern ${cases.join(" ")} END AS compiled, ${call("pattern")} AS general FROM t`,
      { dialect },
    );
  };

  test("writes and reads as the general one does", async () => {
    const [writing, reading] = await Promise.all([
      query((pattern) => `DATE_FORMAT(seen, ${pattern})`),
      query((pattern) => `${reader}(given, ${pattern})`),
    ]);
    const inYears = anyMicros.filter((micros) => micros > FIRST + 10n ** 11n && micros < LAST - 10n ** 11n);
    const given = fc.tuple(fc.constantFrom(...patterns), inYears).chain(([pattern, micros]) => {
      const [{ compiled, general }] = writing.run([{ pattern, seen: `${textOf(1000n * micros)}Z` }]);
      expect(compiled).toBe(general);
      return damaged(fc.constant(general)).map((text) => ({ pattern, given: text }));
    });
    const rows = fc.sample(given, { seed: 1, numRuns: 1500 });
    const fromBytes = jsonLines(pushBytes(reading, rows.map((row) => JSON.stringify(row)).join("\n")));
    for (const results of [reading.run(rows), fromBytes]) {
      expect(rows.filter((_, i) => results[i].compiled !== results[i].general)).toEqual([]);
      expect(new Set(results.map(({ compiled }) => compiled)).size).toBeGreaterThan(250);
    }
  });
});
