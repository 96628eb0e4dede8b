import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { folderWith, rowkiln } from "./support/cli.js";

const EVENTS = "CREATE TABLE events (line STRING, k STRING) WITH ('format' = 'json');";

async function page(...args) {
  const { status, stdout, stderr } = await rowkiln(["explain", ...args, "--html", "-"]);
  expect([status, stderr]).toEqual([0, ""]);
  return stdout;
}

const textOf = (markup) =>
  markup.replace(/<[^>]*>/g, "").replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));

async function findings(query, kind) {
  const [, list] = new RegExp(`<section class="${kind}">.*?<ul>(.*?)</ul>`, "s").exec(
    await page("-e", EVENTS + query),
  );
  return list
    .split("</li>")
    .slice(0, -1)
    .map((item) => textOf(item).trim());
}

test("the page says which scans are shared and which maps are never built", async () => {
  const query = "SELECT m['a'], m['b'] FROM (SELECT STR_TO_MAP(line) AS m FROM events)";
  expect(await findings(query, "shared")).toEqual(["One scan of line serves 'a', 'b'."]);
  expect(await findings(query, "unbuilt")).toEqual([
    expect.stringContaining("The map of line is only indexed"),
  ]);
  expect(await findings(query, "slow")).toEqual(["None."]);
});

test("a map that is indexed and also built doesn't count as never built", async () => {
  expect(await findings("SELECT STR_TO_MAP(line)['a'], STR_TO_MAP(line) FROM events", "unbuilt")).toEqual([
    "None.",
  ]);
});

test.each([
  ["SELECT STR_TO_MAP(line, ';+', '=')['a'] FROM events", "because ';+' is a regex"],
  ["SELECT KEYVALUE(line, ';', '=', k) FROM events", "because k is not a constant"],
  [
    "SELECT KEYVALUE(UPPER(line), ';', '=', 'A') FROM events",
    "because UPPER(line) is not a piece of the input",
  ],
  ["SELECT STR_TO_MAP(line) FROM events", "it is a column of the result"],
  ["SELECT MAP_KEYS(STR_TO_MAP(line)) FROM events", "MAP_KEYS(STR_TO_MAP(line)) reads all of it"],
  ["CREATE TABLE t (n INT); SELECT n FROM t", "takes rows only"],
])("the page says why %s is off the fast path", async (query, reason) => {
  expect(await findings(query, "slow")).toEqual([expect.stringContaining(reason)]);
  expect((await rowkiln(["explain", "-e", EVENTS + query])).stdout.replaceAll("`", "")).toContain(reason);
});

test.each(readdirSync("fixtures/examples").filter((name) => name.endsWith(".sql")))(
  "the page of %s shows the generated code, with every processor linked",
  async (name) => {
    const views = [
      ...(await page(`fixtures/examples/${name}`)).matchAll(/<section class="code">.*?<pre>(.*?)<\/pre>/gs),
    ];
    const modules = readdirSync("generated").map((file) => readFileSync(`generated/${file}`, "utf8"));
    expect(views.length).toBeGreaterThan(0);
    for (const [, markup] of views) {
      expect(modules.some((module) => module.startsWith(textOf(markup)))).toBe(true);
      const processors = markup.split(">export<").filter((part) => /^[^(]* create\w*Processor\(/.test(part));
      expect(processors.length).toBeGreaterThan(0);
      for (const processor of processors) expect(processor).toMatch(/data-topics="\d/);
    }
  },
);

test("no password reaches the page", async () => {
  const markup = await page("-e", "CREATE TABLE t (s STRING) WITH ('password' = 'hunter2'); SELECT s FROM t");
  expect(textOf(markup)).toContain("'password'");
  expect(textOf(markup)).not.toContain("hunter2");
});

test("--html without its path doesn't overwrite the script", async () => {
  const path = folderWith({ "a.sql": "SELECT 1", "b.sql": "SELECT 2" });
  expect((await rowkiln(["explain", "--html", path("a.sql"), path("b.sql")])).status).toBe(2);
  expect(readFileSync(path("a.sql"), "utf8")).toBe("SELECT 1");
});
