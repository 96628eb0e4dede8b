import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { globSync } from "tinyglobby";
import { expect, test } from "vitest";
import { PAGES } from "../support/pages.js";

const proseOf = (page) => readFileSync(page, "utf8").replaceAll(/^```[^]*?^```$/gm, "");

/** The anchors that GitHub gives a page's headings. */
const anchorsOf = (page) =>
  Array.from(proseOf(page).matchAll(/^#+ (.*)/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replaceAll(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

/** Their paths are in the reader's project. */
const READERS_PAGES = ["docs/tutorial.md", "docs/recipes.md"];

const isBroken = (file, anchor) => !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor));

test("every relative link of a page leads to a file and a heading", () => {
  const broken = PAGES.flatMap((page) =>
    Array.from(proseOf(page).matchAll(/\]\((?!https?:)([\w./-]*)(?:#([\w-]+))?\)/g))
      .filter(([, file, anchor]) => isBroken(file ? join(dirname(page), file) : page, anchor))
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});

test("every path of the source that a page names is there", () => {
  const broken = PAGES.flatMap((page) =>
    Array.from(proseOf(page).matchAll(/[` ]((?:src|templates|test|fixtures)\/[\w./-]*)`/g))
      .filter(([, path]) => !existsSync(path) && !READERS_PAGES.includes(page))
      .map(([, path]) => `${page}: ${path}`),
  );
  expect(broken).toEqual([]);
});

test("every page that a message or a comment names is there", () => {
  const broken = globSync(["src/**/*.ts", "templates/**/*.ts"]).flatMap((source) =>
    Array.from(readFileSync(source, "utf8").matchAll(/\b(docs\/[\w-]+\.md)(?:#([\w-]+))?/g))
      .filter(([, file, anchor]) => isBroken(file, anchor))
      .map(([link]) => `${source}: ${link}`),
  );
  expect(broken).toEqual([]);
});
