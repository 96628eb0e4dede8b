import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { compile } from "../compile/compile.js";
import type { CompileOptions } from "../compile/options.js";
import { GENERATED_MARK } from "../emit/generated-mark.js";
import { attempt, failUsage } from "../run/failure.js";
import { fileSink, printAll } from "../run/sinks.js";
import type { Streams } from "../run/streams.js";
import { compilerOptions, COMPILER_FLAGS, parseFlags, readScript, report } from "./arguments.js";

export async function generateCommand(argv: readonly string[], streams: Streams): Promise<number> {
  const { values, positionals } = parseFlags(argv, {
    ...COMPILER_FLAGS,
    out: { type: "string", default: "generated" },
    check: { type: "boolean" },
    stdout: { type: "boolean" },
  });
  if (positionals.length === 0) failUsage("name the SQL files, or the folders that hold them");
  if (values.check && values.stdout) failUsage("--check and --stdout exclude each other");

  const files = await compileAll(
    positionals.flatMap(scriptsAt),
    values.out,
    compilerOptions(values),
    streams,
  );
  if (!files) return 2;
  if (values.stdout) {
    await printAll(streams.stdout, [...files.values()].join("\n"));
    return 0;
  }
  const current = (path: string): string | undefined =>
    existsSync(path)
      ? attempt(`read ${path}`, () => readFileSync(path, "utf8")).replaceAll("\r\n", "\n")
      : undefined;
  const changed = [...files].filter(([path, text]) => current(path) !== text);
  if (values.check) {
    for (const [path] of changed)
      streams.stderr.write(
        `${path} is ${existsSync(path) ? "stale" : "missing"}; run \`rowkiln generate\`\n`,
      );
    return changed.length > 0 ? 1 : 0;
  }
  const foreign = changed.find(([path]) => current(path)?.startsWith(`// ${GENERATED_MARK}`) === false);
  if (foreign)
    failUsage(`${foreign[0]} was not written by rowkiln; move it, or give the query another \`-- name:\``);
  for (const [path, text] of changed) {
    const sink = fileSink(path, false);
    sink.write(Buffer.from(text));
    sink.commit();
    streams.stderr.write(`wrote ${path}\n`);
  }
  return 0;
}

interface ScriptFile {
  readonly path: string;
  /** Its folder under the one that was named, which the output mirrors. */
  readonly folder: string;
}

function scriptsAt(root: string): ScriptFile[] {
  const isFolder = (path: string): boolean => attempt(`read ${path}`, () => statSync(path), 2).isDirectory();
  if (!isFolder(root)) return [{ path: root, folder: "" }];
  const walk = (folder: string): string[] =>
    readdirSync(folder, { withFileTypes: true })
      .filter(({ name }) => !name.startsWith(".") && name !== "node_modules")
      .flatMap((entry) =>
        entry.isDirectory()
          ? walk(join(folder, entry.name))
          : /\.sql$/i.test(entry.name)
            ? [join(folder, entry.name)]
            : [],
      );
  const paths = walk(root).sort();
  if (paths.length === 0) failUsage(`there are no .sql files in ${root}`);
  return paths.map((path) => ({ path, folder: relative(root, dirname(path)) }));
}

/** The text of every module by its path, or undefined if any script has an error. */
async function compileAll(
  scripts: readonly ScriptFile[],
  out: string,
  options: CompileOptions,
  streams: Streams,
): Promise<Map<string, string> | undefined> {
  const files = new Map<string, string>();
  const origins = new Map<string, string>();
  let hasError = false;
  for (const script of scripts) {
    const result = await compile(readScript(script.path).text, { ...options, name: script.path });
    report(result.diagnostics, streams);
    hasError ||= result.diagnostics.some(({ severity }) => severity === "error");
    for (const [name, text] of result.files) {
      const path = join(out, script.folder, name);
      const other = origins.get(path.toLowerCase()) ?? script.path;
      if (other !== script.path)
        failUsage(
          `${other} and ${script.path} would both write ${path}; give one query another \`-- name:\``,
        );
      origins.set(path.toLowerCase(), script.path);
      files.set(path, text);
    }
  }
  return hasError ? undefined : files;
}
