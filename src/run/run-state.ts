import type { Step } from "./program.js";
import type { Streams } from "./streams.js";

/** What a run needs beyond its program. */
export interface Settings {
  readonly threads: number | undefined;
  /** The paths of the --input and --output flags, in order. `-` is stdin or stdout. */
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  /** Runs a step that has stages. */
  readonly runOnCluster?: (step: Step, run: Run) => Promise<boolean>;
}

/** What the statements of one run share. */
export interface Run {
  readonly settings: Settings;
  readonly streams: Streams;
  readonly stores: Map<number, Uint8Array[]>;
  /** The header last written to each --output, or to stdout under `-`. */
  readonly written: Map<string, string>;
  stdinIsUsed: boolean;
}

export function storeAt({ stores }: Run, index: number): Uint8Array[] {
  if (!stores.has(index)) stores.set(index, []);
  return stores.get(index)!;
}
