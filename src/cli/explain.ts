import { explain } from "../compile/explain.js";
import { findConfig } from "../project/config.js";
import { environmentOf } from "../project/environment.js";
import { printAll } from "../run/sinks.js";
import type { Streams } from "../run/streams.js";
import { compilerOptions, COMPILER_FLAGS, INLINE_SQL_FLAG, oneScript, parseFlags } from "./arguments.js";
import { report } from "./messages.js";

export async function explainCommand(argv: readonly string[], streams: Streams): Promise<number> {
  const { values, positionals } = parseFlags(argv, { ...COMPILER_FLAGS, ...INLINE_SQL_FLAG });
  const source = oneScript(positionals, values.execute);
  const options = await compilerOptions(values, findConfig(values.config));
  const { result, diagnostics } = await explain(source, environmentOf(source, options));
  report(diagnostics, streams);
  if (result === undefined) return 2;
  await printAll(streams.stdout, result);
  return 0;
}
