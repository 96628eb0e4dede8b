import { compile } from "../compile/compile.js";
import type { DialectName } from "../dialects/dialect.js";
import { DIALECTS } from "../dialects/settings.js";
import { CompileError } from "../ir/diagnostic.js";
import { tokenize } from "../parse/lexer.js";
import { execute } from "../run/execute.js";
import { prepare } from "../run/prepare.js";
import type { Streams } from "../run/streams.js";
import { report } from "./messages.js";

/** The statements that end in `text`, and what follows them. */
export function takeStatements(text: string, dialect: DialectName): { statements: string[]; rest: string } {
  let tokens;
  try {
    tokens = tokenize(text, DIALECTS[dialect]).filter(({ kind }) => kind !== "comment");
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    // An open quote or comment goes on in the next line. Any other fault is reported when the statement is compiled.
    return error.message.includes("never closed") || !/;\s*$/.test(text)
      ? { statements: [], rest: text }
      : { statements: [text], rest: "" };
  }
  const ends = tokens
    .filter(({ kind, value }) => kind === "symbol" && value === ";")
    .map(({ span }) => span.end);
  const last = ends.at(-1) ?? 0;
  return {
    statements: ends.map((end, i) => text.slice(ends[i - 1] ?? 0, end).trim()),
    rest: (tokens.at(-1)?.span.end ?? 0) > last ? text.slice(last) : "",
  };
}

export interface Session {
  /** Gives false if the statement was refused. A failure while it runs is thrown. */
  run(statement: string, streams: Streams): Promise<boolean>;
  /** The module of the latest query. */
  code(): Promise<string | undefined>;
}

/** Compiles each statement after the declarations and settings before it, and keeps the tables in memory. */
export function createSession(dialect: DialectName): Session {
  const stores = new Map<number, Uint8Array[]>();
  let declarations = "";
  let latestQuery: string | undefined;
  return {
    async run(statement, streams) {
      const source = { name: "shell", text: declarations + statement };
      const request = {
        source,
        dialect,
        inputs: [],
        outputs: [],
        format: undefined,
        limit: undefined,
        optimize: true,
      };
      const { result: steps, diagnostics } = await prepare(request);
      // A table that looks empty to this one statement may have been filled by an earlier one.
      const firstLine = declarations.split("\n").length;
      report(
        diagnostics.filter(
          ({ severity, line, code }) =>
            severity === "error" || (line >= firstLine && code !== "no-connector"),
        ),
        streams,
      );
      if (!steps) return false;
      if (steps.length === 0) declarations = `${source.text}\n`;
      else latestQuery = source.text;
      await execute(
        { steps, warnings: [] },
        { threads: undefined, inputs: [], outputs: [] },
        streams,
        stores,
      );
      return true;
    },
    code: async () =>
      latestQuery === undefined
        ? undefined
        : (await compile(latestQuery, { name: "shell", dialect })).files.get("shell.ts"),
  };
}
