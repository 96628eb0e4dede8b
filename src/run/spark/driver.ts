import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer, type AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { Failure } from "../failure.js";
import type { SparkOptions } from "./options.js";
import {
  FRAME_HEADER_SIZE,
  frameHeader,
  jsonFrame,
  parseFrameHeader,
  TAG,
  textOf,
  type Command,
  type Driver,
  type Frame,
} from "./protocol.js";
import { accept, requireMaster, type Connection } from "./sockets.js";
import { causeIn, driverJar, findSparkSubmit, sparkFailure, submit, type Submission } from "./submit.js";
import { DIST_FOLDER } from "#build";

const SHUT_DOWN_MS = 15_000;

/** Starts a Spark application, whose driver calls back on a loopback port. Spark's own output goes to a log. */
export async function startDriver(
  { master, conf, waitSeconds }: SparkOptions,
  signal: AbortSignal | undefined,
): Promise<Driver> {
  const command = findSparkSubmit();
  await requireMaster(master);
  const scratch = mkdtempSync(join(tmpdir(), "rowkiln-spark-"));
  const log = join(scratch, "spark.log");
  const server = createServer();
  let running: Submission | undefined;
  let link: Connection | undefined;
  let keepsLog = false;

  function fail(problem: string): never {
    if (signal?.aborted) throw new Failure("interrupted", 130);
    // jvm/ words its own failures, which Spark wraps in its text.
    const own = /rowkiln: (.*)/.exec(problem)?.[1];
    keepsLog = own === undefined;
    throw sparkFailure(own ?? `${problem.split("\n")[0]}\nSpark's log is in ${log}`);
  }
  const ended = (): never => fail(`spark-submit ended early: ${causeIn(log)}`);

  function stop(): void {
    running?.kill("SIGTERM");
    link?.socket.destroy();
  }

  async function close(): Promise<void> {
    signal?.removeEventListener("abort", stop);
    server.close();
    stop();
    const timer = setTimeout(() => running?.kill("SIGKILL"), SHUT_DOWN_MS);
    await running?.ended;
    clearTimeout(timer);
    if (!keepsLog) rmSync(scratch, { recursive: true, force: true });
  }

  function start(args: readonly string[], env = {}): Submission {
    if (signal?.aborted) ended();
    return (running = submit(command, args, log, env));
  }

  function send(message: Command | { name: "cancel" }): void {
    const frame = jsonFrame(TAG.data, 0, message);
    link!.socket.write(Buffer.concat([frameHeader(frame), frame.bytes]));
  }

  async function nextFrame(): Promise<Frame> {
    const { tag, number, length } = parseFrameHeader((await link!.take(FRAME_HEADER_SIZE)) ?? ended());
    return { tag, number, bytes: (await link!.take(length)) ?? ended() };
  }

  const isLast = ({ tag }: Frame): boolean => tag === TAG.done || tag === TAG.failed;

  async function* answer(): AsyncGenerator<Frame> {
    let frame = await nextFrame();
    try {
      for (; !isLast(frame); frame = await nextFrame()) yield frame;
    } finally {
      // Only a job can be cancelled. A fetch is left only when the run ends.
      if (frame.tag === TAG.report && !link!.socket.destroyed) {
        send({ name: "cancel" });
        while (!isLast(await nextFrame()));
      }
    }
    if (frame.tag === TAG.failed) fail(textOf(frame));
  }

  async function launch(jar: string): Promise<void> {
    await once(server.listen(0, "127.0.0.1"), "listening");
    const token = randomUUID();
    const { port } = server.address() as AddressInfo;
    const settings = ["spark.app.name=rowkiln", ...conf].flatMap((each) => ["--conf", each]);
    const taskScript = pathToFileURL(join(DIST_FOLDER, "spark/rowkiln-task.mjs")).href;
    const application = start(
      [
        "--master",
        master,
        ...settings,
        "--class",
        "rowkiln.Driver",
        jar,
        `${port}`,
        `${waitSeconds}`,
        taskScript,
      ],
      { ROWKILN_TOKEN: token },
    );
    let timer: NodeJS.Timeout | undefined;
    const isLate = await Promise.race([
      accept(server, token).then(async (accepted) => {
        link = accepted;
        // It says `done` once it has a SparkContext.
        await answer().next();
      }),
      application.ended.then(() => void (link ?? ended())),
      new Promise<true>((resolve) => (timer = setTimeout(resolve, 1000 * Math.max(waitSeconds, 120), true))),
    ]).finally(() => clearTimeout(timer));
    if (isLate)
      fail(
        `${master} has not started the application; to wait longer, pass --conf spark.rowkiln.wait=SECONDS`,
      );
  }

  signal?.addEventListener("abort", stop);
  try {
    await launch(
      await driverJar(command, scratch, async (args) => void ((await start(args).ended) || ended())),
    );
  } catch (error) {
    await close();
    throw error;
  }
  return { ask: (message) => (send(message), answer()), close };
}
