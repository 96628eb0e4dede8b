import { existsSync, statSync } from "node:fs";
import { extname } from "node:path";
import { failUsage } from "../../failure.js";
import { closeFile, type OpenFile } from "../../input/input-file.js";
import { filesAt } from "../../input/listing.js";
import { filePart, refuseOtherFormat, streamPart, type Part } from "../../input/sources.js";
import { pathOf } from "../../program.js";
import type { Run } from "../../run-state.js";
import type { Connector } from "../connector.js";

/** So many files of a table are opened before any is read. One of the others that is replaced meanwhile is an error. */
const MOST_HELD = 32;

export const filesystem: Connector = {
  async openSource({ origin, format }, run, signal) {
    const path = pathOf(origin, run.settings.inputs)!;
    const encoding = run.settings.encoding ?? format.encoding;
    if (path === "-") return { parts: [stdinPart(run, signal, encoding)] };
    if (!origin.isBounded)
      return { parts: [(await import("./follow.js")).followedPart(path, signal, encoding)] };
    const held: OpenFile[] = [];
    const close = (): void => held.forEach(closeFile);
    try {
      const parts = filesAt(path).map((file, i) => {
        refuseOtherFormat(file, format);
        return filePart(file, signal, encoding, i < MOST_HELD ? held : undefined);
      });
      return { parts, close };
    } catch (error) {
      close();
      throw error;
    }
  },
  async openSink(step, run, liveness) {
    const path = pathOf(step.destination, run.settings.outputs)!;
    return isFolder(path)
      ? (await import("./table-folder.js")).tableFolderSink(path, step, !!liveness)
      : (await import("./table-file.js")).tableFileSink(path, step, !!liveness);
  },
};

function stdinPart(run: Run, signal: AbortSignal, encoding: string | undefined): Part {
  if (run.stdinIsUsed)
    failUsage("stdin can be read only once; save it to a file to use it in several queries");
  run.stdinIsUsed = true;
  const stdin = run.streams.stdin ?? failUsage("there is no stdin to read");
  return streamPart("stdin", () => stdin, signal, encoding);
}

/** Whether the 'path' of a table means a folder of parts, as it always does in Flink. */
function isFolder(path: string): boolean {
  return existsSync(path) ? statSync(path).isDirectory() : extname(path) === "";
}
