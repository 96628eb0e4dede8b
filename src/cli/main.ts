import { failUsage, Failure } from "../run/failure.js";
import { printAll } from "../run/sinks.js";
import type { Streams } from "../run/streams.js";
import { HELP } from "./help.js";
import { runCommand } from "./run.js";
import { VERSION } from "#build";

/** The whole command line. It gives the exit status, never throws, and may be called many times. */
export async function main(argv: readonly string[], streams: Streams): Promise<number> {
  try {
    return await dispatch(argv, streams);
  } catch (error) {
    const message =
      error instanceof Failure
        ? error.message
        : `error[internal]: ${error instanceof Error ? error.message : String(error)}`;
    streams.stderr.write(`${message}\n`);
    return error instanceof Failure ? error.status : 1;
  }
}

async function dispatch([command, ...rest]: readonly string[], streams: Streams): Promise<number> {
  if (command === "help" || [command, ...rest].some((word) => word === "--help" || word === "-h")) {
    await printAll(streams.stdout, HELP);
    return 0;
  }
  switch (command) {
    case "--version":
      await printAll(streams.stdout, `${VERSION}\n`);
      return 0;
    case "run":
      return runCommand(rest, streams);
    // These load the compiler, which a cached run does without.
    case "generate":
      return (await import("./generate.js")).generateCommand(rest, streams);
    case "explain":
      return (await import("./explain.js")).explainCommand(rest, streams);
    case undefined:
      throw new Failure(HELP.trimEnd(), 2);
    default:
      return failUsage(`there is no command \`${command}\`; use generate, run or explain`);
  }
}
