import { closeSync, existsSync, mkdirSync, openSync, renameSync, writeSync } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { events } from "./events.js";
import { products, sales, serviceLog, views } from "./shop.js";

export const WORK = resolve(process.env.BENCH_FOLDER ?? join(homedir(), ".cache", "rowkiln-benchmark"));

function eventLines(lineOf, ...header) {
  return function* (count) {
    yield* header;
    for (const event of events(count)) yield lineOf(event);
  };
}

/** The lines of each file, for a number of rows. */
export const FILES = {
  "events.log": eventLines((event) => event.attrs),
  "app.log": eventLines(({ attrs }) => attrs.replace(/(?<=user_agent=)[^;]*/, '"$&"').replaceAll(";", " ")),
  "events.csv": eventLines((event) => Object.values(event).join(), "id,tags,attrs"),
  "events.jsonl": eventLines(JSON.stringify),
  "sales.csv": sales,
  "products.csv": products,
  "views.jsonl": views,
  "service.log": serviceLog,
};

export const dataFolder = (rows) => join(WORK, `${rows}`);

/** Writes a file unless it is there, and gives its path. */
export function dataFile(name, rows) {
  const path = join(dataFolder(rows), name);
  if (existsSync(path)) return path;
  mkdirSync(dataFolder(rows), { recursive: true });
  const unfinished = `${path}.${process.pid}`;
  const file = openSync(unfinished, "w");
  let text = "";
  for (const line of FILES[name](rows)) {
    text += `${line}\n`;
    if (text.length < 1 << 16) continue;
    writeSync(file, text);
    text = "";
  }
  writeSync(file, text);
  closeSync(file);
  renameSync(unfinished, path);
  return path;
}
