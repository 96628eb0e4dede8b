import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { PassThrough, Readable, Writable } from "node:stream";
import { onTestFinished } from "vitest";
import { main } from "../../src/index.js";

export async function rowkiln(argv, { stdin = "", signal = undefined } = {}) {
  const [out, err] = [[], []];
  const collect = (chunks) => new Writable({ write: (chunk, _, done) => (chunks.push(chunk), done()) });
  const status = await main(argv, {
    stdout: collect(out),
    stderr: collect(err),
    stdin: Readable.from([stdin]),
    signal,
  });
  return { status, stdout: Buffer.concat(out).toString(), stderr: Buffer.concat(err).toString() };
}

/** A folder with some files, removed after the test. Gives a function from a name to its path. */
export function folderWith(files = {}) {
  const root = mkdtempSync(join(tmpdir(), "rowkiln-"));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), content);
  }
  return (name = "") => join(root, name);
}

/** Stands in for a terminal, and gathers what is written to it in `text`. */
export function terminal() {
  const stream = Object.assign(new PassThrough(), { text: "", isTTY: true });
  return stream.on("data", (chunk) => (stream.text += chunk));
}
