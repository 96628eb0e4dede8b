import { mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { attempt, failUsage } from "../../failure.js";
import { partitionFolder } from "../../input/partition-paths.js";
import { fileSink, type FileSink } from "../../output/file-sink.js";
import type { Sink } from "../../output/sinks.js";
import type { Step } from "../../program.js";
import type { Settings } from "../../run-state.js";
import { rowsByPartition, valuesIn } from "./partition-router.js";
import {
  filesOfTable,
  isOwnPart,
  refuseForeign,
  removeFiles,
  removeIfEmpty,
  replacedAmong,
} from "./replaced-files.js";
import { failConflict, whileLocked } from "./table-lock.js";
import type { FileTarget } from "./table.js";

/** The parts of further partitions are closed between two writes. */
const MOST_OPEN = 128;

function nextPart(folder: string, extension: string): string {
  const last = readdirSync(folder)
    .filter(isOwnPart)
    .reduce((most, name) => Math.max(most, parseInt(name.slice(5))), -1);
  return `part-${`${last + 1}`.padStart(5, "0")}${extension}`;
}

/**
 * Adds a part to a table's folder, or to that of each partition that gets rows. The parts take their numbers when they
 * appear, so runs can insert at the same time. Only then does overwriting remove the earlier files.
 */
export function tableFolderSink(
  root: string,
  { destination: { table }, overwrite, extension, header }: Step<FileTarget>,
  { forcesOverwrite, checkpoint }: Settings,
  isLive: boolean,
  encode: (file: FileSink) => FileSink,
): Sink {
  const { partitionKeys, nullName } = table;
  if (checkpoint !== undefined && isLive && partitionKeys.length > 0)
    failUsage(`--checkpoint can't take back the rows of a partitioned table such as ${root}`);
  const earlier = overwrite ? filesOfTable(root) : [];
  /** By their folders under the root. */
  const parts = new Map<string, FileSink>();
  const replaced = (files: readonly string[]): string[] => replacedAmong(files, table, [...parts.keys()]);
  if (!forcesOverwrite) refuseForeign(root, replaced(earlier), table);
  attempt(`write ${root}`, () => mkdirSync(root, { recursive: true }));

  function open(folder: string): FileSink {
    const path = join(root, folder);
    attempt(`write ${path}`, () => mkdirSync(path, { recursive: true }));
    const part = isLive
      ? whileLocked(root, () => fileSink(join(path, nextPart(path, extension)), false, true))
      : encode(fileSink(join(path, `part${extension}`), false));
    parts.set(folder, part);
    return part;
  }

  const folders = new Map<string, string>();
  function writePartitions(chunk: Uint8Array): void {
    for (const [key, rows] of rowsByPartition(chunk, partitionKeys.length)) {
      if (!folders.has(key))
        folders.set(
          key,
          join(...valuesIn(key).map((value, i) => partitionFolder(partitionKeys[i]!, value, nullName))),
        );
      const folder = folders.get(key)!;
      if (!parts.has(folder)) rows.unshift(Buffer.from(header));
      const part = parts.get(folder) ?? open(folder);
      part.write(Buffer.concat(rows));
      if (parts.size > MOST_OPEN) part.rest();
    }
  }

  function abandon(): void {
    for (const [folder, part] of parts) {
      part.abandon();
      removeIfEmpty(root, folder);
    }
  }

  function publish(): void {
    const old = replaced(earlier);
    if (!forcesOverwrite) refuseForeign(root, old, table);
    if (overwrite && !isLive && replaced(filesOfTable(root)).join() !== old.join()) failConflict(root);
    for (const [folder, part] of parts) part.commitAs(nextPart(join(root, folder), extension));
    attempt(`write ${root}`, () => removeFiles(root, old));
  }

  return {
    ...(partitionKeys.length === 0 ? open(".") : { write: writePartitions, settle: () => true }),
    commit() {
      try {
        for (const part of parts.values()) part.finish();
        whileLocked(root, publish);
      } catch (error) {
        abandon();
        throw error;
      }
    },
    abandon,
  };
}
