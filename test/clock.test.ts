import { expect, test } from "vitest";
import { load, pushBytes } from "./support/modules.js";

const TABLE = "CREATE TABLE t (line STRING) WITH ('format' = 'raw');";

test("the start time is read once, and PROCTIME for each row", async () => {
  const module = await load(`${TABLE} SELECT CURRENT_TIMESTAMP AS started, PROCTIME() AS seen FROM t`);
  let millis = -1500;
  expect(module.run([{}, {}], { now: () => (millis += 1000) })).toEqual([
    { started: "1969-12-31 23:59:59.5", seen: "1970-01-01 00:00:00.5" },
    { started: "1969-12-31 23:59:59.5", seen: "1970-01-01 00:00:01.5" },
  ]);
});

test("RAND and UUID draw from the caller's numbers", async () => {
  const module = await load(`${TABLE} SELECT RAND() AS r, UUID() AS id FROM t`);
  expect(pushBytes(module, "x\n", { random: () => 0.75 })).toBe(
    '{"r":0.75,"id":"cccccccc-cccc-4ccc-bccc-cccccccccccc"}\n',
  );
});

test("each call with a seed has a sequence of its own, which starts again in each processor", async () => {
  const module = await load(`${TABLE} SELECT RAND_INTEGER(1, 100) AS a, RAND_INTEGER(1, 100) AS b FROM t`);
  const expected = [85, 88, 47].map((drawn) => ({ a: drawn, b: drawn }));
  expect([module.run([{}, {}, {}]), module.run([{}, {}, {}])]).toEqual([expected, expected]);
});
