import { failUsage } from "../failure.js";
import type { Step, StepInput } from "../program.js";
import { storeAt, type Run } from "../run-state.js";
import type { OpenFile } from "./input-file.js";
import { filesAt } from "./listing.js";
import { sizeOnDisk } from "./sizes.js";
import { fileParts, streamPart, type Part } from "./sources.js";

/** One reading of one table. */
export interface Input {
  readonly table: string;
  readonly pass: number;
  /** An earlier pass has read the table too. */
  readonly isRepeat: boolean;
  readonly parts: readonly Part[];
}

/** The passes over one table share its parts, so they read the same files. Those that stay open are added to `held`. */
export async function openInputs(
  step: Step,
  run: Run,
  signal: AbortSignal,
  held: OpenFile[],
): Promise<Input[]> {
  const parts = new Map<string, Part[]>();
  for (const input of step.inputs) parts.set(input.table, await partsOf(input, run, signal, held));
  return readingsOf(step, run).map((reading) => ({ ...reading, parts: parts.get(reading.table)! }));
}

/**
 * The inputs in the order of their passes. One that several passes need is read again if it can be, and else the
 * processor holds it.
 */
function readingsOf(
  { inputs, passes }: Step,
  { settings }: Run,
): (StepInput & { pass: number; isRepeat: boolean })[] {
  if (!passes) return inputs.map((input) => ({ ...input, pass: 0, isRepeat: false }));
  return passes.flatMap((tables, pass) =>
    inputs.flatMap((input) => {
      const isRepeat = passes.slice(0, pass).flat().includes(input.table);
      const isRead =
        tables.includes(input.table) &&
        (!isRepeat || sizeOnDisk(input.origin, settings.inputs) !== undefined);
      return isRead ? { ...input, pass, isRepeat } : [];
    }),
  );
}

async function partsOf(
  { table, origin, format }: StepInput,
  run: Run,
  signal: AbortSignal,
  held: OpenFile[],
): Promise<Part[]> {
  if (origin.kind === "memory") return [{ name: table, chunks: storeAt(run, origin.store) }];
  if (origin.kind === "kafka") return [];
  if (origin.kind === "faker")
    return [
      { name: table, chunks: (await import("../connectors/faker/rows.js")).fakeRows(origin.table, signal) },
    ];
  if (origin.kind === "datagen")
    return [
      {
        name: table,
        chunks: (await import("../connectors/datagen/rows.js")).datagenRows(origin.table, signal),
      },
    ];
  const path = origin.kind === "path" ? origin.path : run.settings.inputs[origin.index]!;
  const encoding = run.settings.encoding ?? format.encoding;
  if (path !== "-" && origin.isFollowed)
    return [(await import("../connectors/filesystem/follow.js")).followedPart(path, signal, encoding)];
  if (path !== "-") return fileParts(filesAt(path), format, signal, encoding, held);
  if (run.stdinIsUsed)
    failUsage("stdin can be read only once; save it to a file to use it in several queries");
  run.stdinIsUsed = true;
  const stdin = run.streams.stdin ?? failUsage("there is no stdin to read");
  return [streamPart("stdin", () => stdin, signal, encoding)];
}
