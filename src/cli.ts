#!/usr/bin/env node
import { fstatSync } from "node:fs";
import { main } from "./cli/main.js";

const interrupt = new AbortController();
for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(name, () => interrupt.abort());

process.exitCode = await main(process.argv.slice(2), {
  // Node builds these streams on first use, which a quick run can then skip.
  get stdout() {
    return process.stdout;
  },
  get stderr() {
    return process.stderr;
  },
  get stdin() {
    return process.stdin;
  },
  isRedirected: !fstatSync(1).isCharacterDevice(),
  signal: interrupt.signal,
});
