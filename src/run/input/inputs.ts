import { failUsage } from "../failure.js";
import type { Step, StepInput } from "../program.js";
import { storeAt, type Run } from "../run-state.js";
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

export function openInputs(step: Step, run: Run, signal: AbortSignal): Promise<Input[]> {
  return Promise.all(
    readingsOf(step, run).map(async (reading) => ({
      ...reading,
      parts: await partsOf(reading, run, signal),
    })),
  );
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

async function partsOf({ table, origin, format }: StepInput, run: Run, signal: AbortSignal): Promise<Part[]> {
  if (origin.kind === "memory") return [{ name: table, chunks: storeAt(run, origin.store) }];
  if (origin.kind === "kafka") return [];
  if (origin.kind === "faker")
    return [
      { name: table, chunks: (await import("../generators/faker/rows.js")).fakeRows(origin.table, signal) },
    ];
  if (origin.kind === "datagen")
    return [
      {
        name: table,
        chunks: (await import("../generators/datagen/rows.js")).datagenRows(origin.table, signal),
      },
    ];
  const path = origin.kind === "path" ? origin.path : run.settings.inputs[origin.index]!;
  const encoding = run.settings.encoding ?? format.encoding;
  if (path !== "-" && origin.isFollowed)
    return [(await import("./follow.js")).followedPart(path, signal, encoding)];
  if (path !== "-") return fileParts(path, format, signal, encoding);
  if (run.stdinIsUsed)
    failUsage("stdin can be read only once; save it to a file to use it in several queries");
  run.stdinIsUsed = true;
  return [streamPart("stdin", run.streams.stdin ?? failUsage("there is no stdin to read"), signal, encoding)];
}
