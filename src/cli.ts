#!/usr/bin/env node
import { fstatSync, statSync } from "node:fs";
import { loadCore } from "./cli/load-core.js";
import type { Redirection } from "./run/streams.js";

/** What a pipe takes, on any system, before its reader has read. */
const PIPE_ROOM = 4096;
const KILLS = ["SIGTERM", "SIGHUP"];

function redirectionOf(fd: number): Redirection | undefined {
  const stats = fstatSync(fd);
  if (!stats.isCharacterDevice()) return { fd, room: stats.isFile() ? Infinity : PIPE_ROOM };
  const isDiscarded = stats.rdev === statSync("/dev/null", { throwIfNoEntry: false })?.rdev;
  return isDiscarded ? { fd, room: Infinity } : undefined;
}

const interrupt = new AbortController();
const abort = (): void => interrupt.abort();
for (const name of ["SIGINT", ...KILLS]) process.once(name, abort);

function killably(action: () => void): void {
  for (const name of KILLS) process.off(name, abort);
  try {
    action();
  } finally {
    for (const name of KILLS) process.once(name, abort);
  }
}

// Should nothing be left to wait for before `main` has ended, that is no success.
process.exitCode = 1;
const { main, keepBytecode } = loadCore();
void main(process.argv.slice(2), {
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
  redirection: redirectionOf(1),
  signal: interrupt.signal,
  killably,
  onRun: keepBytecode,
}).then((status) => (process.exitCode = status));
