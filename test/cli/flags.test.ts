import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { COMMANDS } from "../../src/cli/commands.js";
import { longName } from "../../src/cli/flag.js";
import { rowkiln } from "../support/cli.js";

const RUN = ["run", "-e", "SELECT 1 AS a"];

test.each([
  [[], "Commands:"],
  [["rnu"], "Did you mean run?"],
  [[...RUN, "--formt", "csv"], "Did you mean --format?"],
  [["run", "errors.sql", "app.log"], "--input TABLE=PATH"],
  [[...RUN, "--format"], "argument missing"],
  [[...RUN, "--output", "--follow"], "--output needs a value"],
  [[...RUN, "--optimize"], "unknown option"],
  [[...RUN, "--threads", "0"], "--threads takes a whole number from 1, not `0`"],
  [[...RUN, "-d", "=1"], "--define takes NAME=VALUE"],
  [[...RUN, "--max-record-size", "1GB"], "up to 250MB"],
  [["generate", "--check", "--watch"], "cannot be used with"],
  [["completion", "csh"], "bash, zsh, fish"],
])("%j is a usage error", async (argv, advice) => {
  expect(await rowkiln(argv)).toEqual({ status: 2, stdout: "", stderr: expect.stringContaining(advice) });
});

test("SQL may start with a comment, a value may be attached, and of two the later counts", async () => {
  const argv = [
    "run",
    "-e",
    "-- one\nSELECT ${n} AS a",
    "-dn=1",
    "--define=n=2",
    "--format=jsonl",
    "--format",
    "csv",
  ];
  expect(await rowkiln(argv)).toEqual({ status: 0, stdout: "a\n2\n", stderr: "" });
});

test("help is given whatever else is wrong", async () => {
  const help = await rowkiln(["help", "run"]);
  expect(help).toEqual({ status: 0, stdout: expect.stringContaining("--on-error <fail|skip>"), stderr: "" });
  expect(await rowkiln(["run", "--format", "xml", "-h"])).toEqual(help);
});

test("the manual names no flag that is gone", () => {
  const manual = readdirSync("docs").flatMap((name) =>
    name.endsWith(".md") ? readFileSync(`docs/${name}`, "utf8") : [],
  );
  const flags = Object.values(COMMANDS).flatMap(({ flags }) => Object.keys(flags).map(longName));
  const ofOthers = [
    "--help",
    "--chart",
    "--rows",
    "--runs",
    "--data-binary",
    "--max-old-space-size",
    "--save-dev",
    "--silent",
    "--yes",
  ];
  const named = new Set(manual.join().match(/(?<![\w-])--[a-z][a-z-]+/g));
  expect(named).toContain("--input");
  expect([...named].filter((flag) => ![...flags, ...ofOthers].includes(flag))).toEqual([]);
});

test("bash completes commands, flags and choices, and leaves paths to itself", async () => {
  const script = `rowkiln() { node "${resolve("dist/cli.js")}" "$@"; }
    ${(await rowkiln(["completion", "bash"])).stdout}
    tab() { COMP_WORDS=(rowkiln "$@"); COMP_CWORD=$#; _rowkiln; echo "\${COMPREPLY[*]}"; }
    tab s; tab run a.sql --in; tab run --on-error ""; tab generate --emit = j; tab run --input ""`;
  expect(execFileSync("bash", ["-c", script], { encoding: "utf8" })).toBe(
    "schema shell\n--input --invalid-bytes\nfail skip\njs\n\n",
  );
});
