// What a run knows of a connector. `describer.ts` has the half that works at compile time.
import type { Part } from "../input/sources.js";
import type { CreateProcessor, Feedable } from "../load.js";
import type { Sink } from "../output/sinks.js";
import type { Step, StepInput } from "../program.js";
import type { Run } from "../run-state.js";

/** Its describer makes a `From` or a `To` of a table's options. A connector has only the methods that it needs. */
export interface Connector<From = unknown, To = From> {
  /** The `signal` ends with the statement. */
  openSource?(input: StepInput<From>, run: Run, signal: AbortSignal): Source | Promise<Source>;
  openSink?(step: Step<To>, run: Run, liveness: Liveness | undefined): Sink | Promise<Sink>;
  /** Is called once for a statement, or a statement set, that reads any of its tables. */
  openCheckpoint?(step: Step, run: Run, openSink: OpenSink): Promise<Checkpoint>;
  /** Refuses a script that a --checkpoint could not bring back to where it was. */
  checkCheckpointing?(steps: readonly Step[]): void;
}

/** The rows of one table, in the format that its describer named. */
export interface Source {
  /** They are read in order: again for each pass, if the table has a size. */
  readonly parts: readonly Part[];
  close?(): void;
}

/** A sink is written as the rows come. If the run is `resumed`, it also keeps the rows that it has. */
export type Liveness = "live" | "resumed";

export type OpenSink = (step: Step, run: Run, liveness?: Liveness) => Promise<Sink>;

/** Each step pushes one chunk into a processor. */
export type Pushes = AsyncGenerator<void, void>;

/** Saves a statement's place in its sources together with its state and its output, and goes on from there. */
export interface Checkpoint {
  /** Set where the progress is saved, which the sinks must take part in. */
  readonly openSink: ((step: Step) => Promise<Sink>) | undefined;
  /** Has the processor go on from what was saved, if anything was. */
  restoring(create: CreateProcessor): CreateProcessor;
  /** Reads any of the statement's tables. `usual` reads the parts of its source. */
  feed(table: string, processor: Feedable, usual: Pushes): Pushes;
  /** Saves the progress, once the output so far is safe. Call it between pushes, and before the processor ends. */
  save(): Promise<void>;
  close(): Promise<void>;
}
