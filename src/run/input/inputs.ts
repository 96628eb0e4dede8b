import { connectorNamed } from "../connectors/catalog.js";
import type { Source } from "../connectors/connector.js";
import type { Step, StepInput } from "../program.js";
import type { Run } from "../run-state.js";
import { sizeOnDisk } from "./sizes.js";
import type { Part } from "./sources.js";

/** One reading of one table. */
export interface Input {
  readonly table: string;
  readonly pass: number;
  /** An earlier pass has read the table too. */
  readonly isRepeat: boolean;
  readonly parts: readonly Part[];
}

/** Adds each table's source to `sources`, for the caller to close. The passes over a table share it. */
export async function openInputs(
  step: Step,
  run: Run,
  signal: AbortSignal,
  sources: Map<string, Source>,
): Promise<Input[]> {
  for (const input of step.inputs) {
    const connector = await connectorNamed(input.origin.connector);
    sources.set(input.table, await connector.openSource!(input, run, signal));
  }
  return readingsOf(step, run).map((reading) => ({ ...reading, parts: sources.get(reading.table)!.parts }));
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
