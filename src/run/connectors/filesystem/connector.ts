import { existsSync, statSync } from "node:fs";
import { extname } from "node:path";
import { Failure } from "../../failure.js";
import { filesUnder } from "../../input/listing.js";
import { encoderFor } from "../../output/encoder.js";
import { pathOf } from "../../program.js";
import type { Connector } from "../connector.js";
import { openFiles } from "./source.js";
import { tableFileSink } from "./table-file.js";
import type { FileSource, FileTarget } from "./table.js";

export const filesystem: Connector<FileSource, FileTarget> = {
  openSource: openFiles,
  async openSink(step, { settings }, liveness) {
    const path = pathOf(step.destination, settings.outputs)!;
    if (step.destination.table.mustBeEmpty && existsSync(path) && filesUnder(path).length > 0)
      throw new Failure(
        `error[file]: can't create a table at ${path}, which has files; remove them, or write CREATE OR REPLACE TABLE`,
        1,
      );
    return step.destination.table.partitionKeys.length > 0 || isFolder(path)
      ? (await import("./table-folder.js")).tableFolderSink(
          path,
          step,
          settings,
          !!liveness,
          await encoderFor(step),
        )
      : tableFileSink(path, step, !!liveness);
  },
};

/** Whether the 'path' of a table means a folder of parts, as it always does in Flink. */
function isFolder(path: string): boolean {
  return existsSync(path) ? statSync(path).isDirectory() : extname(path) === "";
}
