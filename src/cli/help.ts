interface Command {
  readonly takes: string;
  readonly summary: string;
  /** Each flag as it is written, and what it does. */
  readonly flags: Readonly<Record<string, string>>;
  readonly examples: readonly string[];
}

const ENVIRONMENT = {
  "--dialect flink|spark": 'for scripts without a "-- dialect:" line (default: flink)',
  "--define NAME=VALUE": "the text of ${NAME}; -d for short",
  "--set KEY=VALUE": "an option, as SET takes it",
  "--schema FILE": "SQL whose tables, views and functions can be used",
  "--config FILE": "instead of the nearest rowkiln.config.json",
};
const COMPILER = {
  ...ENVIRONMENT,
  "--changelog": "results are revised as rows come, and start with op: +I, -U, +U or -D",
  "--no-optimize": "the plain version of the code, with the same results",
};
const MODULES = {
  "--format csv|tsv|jsonl": "what the byte path writes where no sink says (default: jsonl)",
  "--bigint bigint|number": "the type of a BIGINT; as a number, one that doesn't fit fails",
  "--maps map|object": "the type of a MAP with STRING keys (default: map)",
  "--timestamps text|iso": "iso gives timestamps with a T, and instants in UTC with a Z",
};
const PARAM = { "--param NAME=VALUE": "the value of :NAME; an array, map or row is JSON" };

const COMMANDS: Readonly<Record<string, Command>> = {
  init: {
    takes: "[DIR]",
    summary: "Adds a config, an example and the npm scripts.",
    flags: {},
    examples: ["&& npm run generate"],
  },
  generate: {
    takes: "[FILE|DIR|GLOB...]",
    summary: "Writes a TypeScript module for each query.",
    flags: {
      "--out DIR": "where the modules go (default: generated)",
      "--emit ts|js": "js writes JavaScript with .d.ts files",
      "--runtime inline|shared": "shared writes the helpers once, as _runtime.ts (default: inline)",
      "--exports LIST": "the ways in that a module has, of rows, bytes and messages (default: all)",
      "--check": "writes nothing, and names what is stale, missing or left over",
      "--watch": "generates again after every change",
      "--stdout": "prints the modules",
      ...MODULES,
      ...COMPILER,
    },
    examples: ["queries --out src/generated", "--check", "daily.sql --dialect spark --define day=2024-02-29"],
  },
  run: {
    takes: "FILE | -e SQL",
    summary: "Runs a script.",
    flags: {
      "--input TABLE=PATH": "reads a table from a file, a folder or a glob, or - for stdin",
      "--output [TABLE=]PATH": "writes the result, or a table, to a file, or - for stdout",
      "--format table|csv|tsv|jsonl": "how results are written",
      ...PARAM,
      "--follow": "reads on as the inputs grow, through rotation, until Ctrl-C",
      "--limit N": "ends each result after N rows",
      "--threads N": "shares a file among N threads",
      "--on-error fail|skip": "what a bad row does (default: fail)",
      "--rejects PATH": "skips bad rows, and saves them with their reasons",
      "--encoding NAME": "of the input, where it is not detected",
      "--invalid-bytes replace|fail": "for those of a log that aren't UTF-8 (default: replace)",
      "--max-record-size SIZE": "the longest record to accept (default: 64MB)",
      "--spreadsheet": "escapes CSV cells that a spreadsheet would run as formulas",
      "--force-overwrite": "lets INSERT OVERWRITE remove files that rowkiln did not write",
      "--checkpoint FILE": "saves the run's state there, and goes on from it",
      "--engine local|spark": "where the queries run",
      "--master URL": "the cluster, such as spark://HOST:7077 or yarn",
      "--conf KEY=VALUE": "a setting of Spark, passed to spark-submit",
      ...COMPILER,
    },
    examples: [
      "errors.sql --input events=app.log --output errors.csv",
      "by-level.sql --input events=- --param level=error < app.log",
      `-e "SELECT STR_TO_MAP('a=1,b=2')['b'] AS b"`,
    ],
  },
  explain: {
    takes: "FILE | -e SQL",
    summary: "Shows each query's plan, the rules that fired, and its code.",
    flags: {
      "--html PATH": "writes one page with the SQL, the plan and the code side by side",
      ...MODULES,
      ...COMPILER,
    },
    examples: ["errors.sql --html errors.html"],
  },
  schema: {
    takes: "FILE",
    summary: "Prints the CREATE TABLE that reads a file, a folder or a glob.",
    flags: {
      "--keys": "gives a log a typed column for each of its keys",
      "--encoding NAME": "of the file, where it is not detected",
      "--dialect flink|spark": "how strings are quoted",
    },
    examples: ["orders.csv", "--keys app.log"],
  },
  shell: {
    takes: "",
    summary: "A prompt for SQL statements.",
    flags: { ...PARAM, ...ENVIRONMENT },
    examples: ["--dialect spark --schema tables.sql"],
  },
  functions: {
    takes: "[NAME]",
    summary: "Lists the functions, or shows one with its examples.",
    flags: { "--dialect flink|spark": "only those of one dialect" },
    examples: ["keyvalue"],
  },
};

export const COMMAND_NAMES = Object.keys(COMMANDS);

function section(heading: string, rows: readonly (readonly [string, string?])[]): string[] {
  const width = Math.max(...rows.map(([left]) => left.length));
  const lines = rows.map(([left, right = ""]) => `  ${left.padEnd(width)}  ${right}`.trimEnd());
  return rows.length === 0 ? [] : [heading, ...lines, ""];
}

/** The help of a command, or for any other word that of them all. */
export function helpFor(name = ""): string {
  if (COMMAND_NAMES.includes(name)) {
    const { takes, summary, flags, examples } = COMMANDS[name]!;
    return [
      `${summary}\n`,
      ...section("Usage", [[`rowkiln ${name} ${takes}`]]),
      ...section("Flags", Object.entries(flags)),
      ...section(
        "Examples",
        examples.map((example) => [`rowkiln ${name} ${example}`]),
      ),
    ].join("\n");
  }
  const commands = Object.entries(COMMANDS);
  return [
    "rowkiln compiles Flink and Spark SQL to standalone TypeScript.\n",
    ...section(
      "Usage",
      commands.map(([each, { takes, summary }]) => [`rowkiln ${each} ${takes}`, summary]),
    ),
    ...section(
      "Examples",
      commands.map(([each, { examples }]) => [`rowkiln ${each} ${examples[0]}`]),
    ),
    "`rowkiln COMMAND --help` lists a command's flags, and `rowkiln --version` gives the version.",
    "Exit status: 0 done; 1 bad data, or stale output under --check; 2 bad SQL or usage.\n",
  ].join("\n");
}
