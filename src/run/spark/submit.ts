import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { accessSync, closeSync, constants, existsSync, openSync, readdirSync } from "node:fs";
import { readFileSync, realpathSync, renameSync, rmSync, statSync } from "node:fs";
import { delimiter, join } from "node:path";
import { privateCacheFolder } from "../cache.js";
import { Failure } from "../failure.js";
import { DIST_FOLDER } from "#build";

export function sparkFailure(message: string): Failure {
  return new Failure(`error[spark]: ${message}`, 1);
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

export function findSparkSubmit(): string {
  const { SPARK_HOME: home, PATH: path = "" } = process.env;
  const folders = home ? [join(home, "bin")] : path.split(delimiter).filter(Boolean);
  const found = folders.map((folder) => join(folder, "spark-submit")).find(isExecutable);
  if (found) return found;
  throw sparkFailure(
    home
      ? `SPARK_HOME is ${home}, which has no bin/spark-submit`
      : "spark-submit is not on the PATH; install Spark (pip install pyspark), or set SPARK_HOME",
  );
}

export interface Submission {
  /** Resolves to whether it ended well. */
  readonly ended: Promise<boolean>;
  kill(signal: NodeJS.Signals): void;
}

/** Runs spark-submit in a process group of its own, so that Ctrl-C reaches only rowkiln, which then ends it in order. */
export function submit(command: string, args: readonly string[], log: string, env = {}): Submission {
  const file = openSync(log, "a");
  const child = spawn(command, ["--deploy-mode", "client", ...args], {
    // Neither the driver nor the compiler runs for long enough to gain from the JVM's optimising compiler.
    env: {
      ...process.env,
      SPARK_SUBMIT_OPTS: `-XX:TieredStopAtLevel=1 ${process.env.SPARK_SUBMIT_OPTS ?? ""}`,
      ...env,
    },
    stdio: ["ignore", file, file],
    detached: true,
  });
  closeSync(file);
  return {
    ended: new Promise((resolve) => {
      child.on("error", () => resolve(false)).on("exit", (status) => resolve(status === 0));
    }),
    kill(signal) {
      if (child.pid && child.exitCode === null && child.signalCode === null) process.kill(-child.pid, signal);
    },
  };
}

/** The line of a log that best tells why spark-submit ended. */
export function causeIn(log: string): string {
  const lines = readFileSync(log, "utf8").trim().split("\n");
  return lines.find((line) => /^(Exception in thread|Error\b)|\berror: /.test(line)) ?? lines.at(-1)!;
}

/**
 * The code in jvm/ as a jar. The Scala compiler that comes with Spark builds it, so it fits any version of Spark
 * and Scala, and needs no JDK. It is kept for as long as that spark-submit stays as it is.
 */
export async function driverJar(
  command: string,
  scratch: string,
  run: (args: readonly string[]) => Promise<void>,
): Promise<string> {
  const folder = join(DIST_FOLDER, "spark");
  const sources = readdirSync(folder)
    .filter((name) => name.endsWith(".scala"))
    .map((name) => join(folder, name));
  const key = [
    realpathSync(command),
    statSync(command).ctimeMs,
    ...sources.map((path) => readFileSync(path)),
  ];
  const name = `spark-${createHash("sha256").update(key.join("\0")).digest("hex").slice(0, 16)}`;
  const jar = join(privateCacheFolder() ?? scratch, `${name}.jar`);
  if (existsSync(jar)) return jar;
  const draft = jar.replace(/jar$/, `${process.pid}.jar`);
  try {
    await run([
      ...["--master", "local"],
      ...["--class", "scala.tools.nsc.Main", "spark-internal", "-usejavacp", "-d", draft, ...sources],
    ]);
    renameSync(draft, jar);
  } finally {
    rmSync(draft, { force: true });
  }
  return jar;
}
