import { suggestAmong } from "../ir/suggest.js";
import { failUsage, Failure } from "../run/failure.js";
import { printAll } from "../run/output/sinks.js";
import type { Streams } from "../run/streams.js";
import { COMMAND_NAMES, helpFor } from "./help.js";
import { reportThrown } from "./messages.js";
import { runCommand } from "./run.js";
import { VERSION } from "#build";

/** The whole command line. It gives the exit status, never throws, and may be called many times. */
export async function main(argv: readonly string[], streams: Streams): Promise<number> {
  try {
    return await dispatch(argv, streams);
  } catch (error) {
    return reportThrown(error, streams);
  }
}

async function dispatch([command, ...rest]: readonly string[], streams: Streams): Promise<number> {
  if (command === "help" || [command, ...rest].some((word) => word === "--help" || word === "-h")) {
    await printAll(streams.stdout, helpFor(command === "help" ? rest[0] : command));
    return 0;
  }
  switch (command) {
    case "--version":
      await printAll(streams.stdout, `${VERSION}\n`);
      return 0;
    case "run":
      return runCommand(rest, streams);
    // These are loaded on use, so that a cached run starts quickly.
    case "generate":
      return (await import("./generate.js")).generateCommand(rest, streams);
    case "explain":
      return (await import("./explain.js")).explainCommand(rest, streams);
    case "functions":
      return (await import("./functions.js")).functionsCommand(rest, streams);
    case "schema":
      return (await import("./schema.js")).schemaCommand(rest, streams);
    case "shell":
      return (await import("./shell.js")).shellCommand(rest, streams);
    case "init":
      return (await import("./init.js")).initCommand(rest, streams);
    case undefined:
      throw new Failure(helpFor().trimEnd(), 2);
    default:
      return failUsage(`there is no command \`${command}\`; ${suggestAmong(command, COMMAND_NAMES)}`);
  }
}
