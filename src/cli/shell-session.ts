import { compile } from "../compile/compile.js";
import type { Environment } from "../compile/options.js";
import type { DialectName } from "../dialects/dialect.js";
import { DIALECTS } from "../dialects/settings.js";
import type { Diagnostic } from "../ir/diagnostic.js";
import type { Source } from "../ir/source.js";
import { cutStatements } from "../parse/cut.js";
import { execute } from "../run/execute.js";
import { link, type ParameterTexts } from "../run/link.js";
import { prepare } from "../run/prepare/prepare.js";
import { isTerminal, type Streams } from "../run/streams.js";
import { report } from "./messages.js";

/** The statements that end in `text`, and what follows them. */
export function takeStatements(text: string, dialect: DialectName): { statements: string[]; rest: string } {
  const cuts = cutStatements(text, DIALECTS[dialect]);
  const last = cuts.pop()!;
  return {
    statements: cuts.map(({ start, code }) => text.slice(start, start + code.length).trim()),
    rest: last.code.trim() === "" ? "" : text.slice(last.start),
  };
}

export interface Session {
  /** Gives false if the statement was refused. A failure while it runs is thrown. */
  run(statement: string, streams: Streams): Promise<boolean>;
  /** The module of the latest query. */
  code(): Promise<string | undefined>;
}

const NAME = "shell";

/** Compiles each statement with the declarations before it as schema files, and keeps the tables in memory. */
export function createSession(
  initial: Environment,
  parameters: ParameterTexts,
  isInteractive: boolean,
): Session {
  const stores = new Map<number, Uint8Array[]>();
  const declarations: Source[] = [];
  let latest: { text: string; environment: Environment } | undefined;
  /** The steps that insert the sample rows of the schema files come first in every program, and must run once. */
  let sampleSteps: number | undefined;

  async function run(text: string, streams: Streams): Promise<boolean> {
    const environment = { ...initial, schema: [...(initial.schema ?? []), ...declarations] };
    const { result, diagnostics } = await prepare({
      source: { name: NAME, text },
      environment,
      inputs: [],
      outputs: [],
      format: undefined,
      limit: undefined,
      optimize: true,
      stopsAtEnd: !isInteractive,
      canRedraw: isTerminal(streams.stdout),
    });
    // A table that looks empty to this one statement may have been filled by an earlier one.
    const isNews = ({ severity, file, code }: Diagnostic): boolean =>
      severity === "error" || (code !== "no-connector" && (file === NAME || sampleSteps === undefined));
    report(diagnostics.filter(isNews), streams);
    if (!result) return false;
    const steps = await link(result.slice(sampleSteps), parameters);
    const isFirst = sampleSteps === undefined;
    sampleSteps ??= steps.length;
    if (!isFirst && steps.length > 0) latest = { text, environment };
    await execute({ steps, warnings: [] }, { threads: undefined, inputs: [], outputs: [] }, streams, stores);
    // What a later ALTER or TRUNCATE has to do depends on the INSERTs too.
    if (!isFirst && !steps.some(({ destination }) => destination.connector === "print"))
      declarations.push({ name: `${NAME}#${declarations.length + 1}`, text, hasRun: true });
    return true;
  }

  return {
    run: async (statement, streams) =>
      (sampleSteps !== undefined || (await run("", streams))) && run(statement, streams),
    code: async () =>
      latest && [...(await compile(latest.text, { ...latest.environment, name: NAME })).files.values()][0],
  };
}
