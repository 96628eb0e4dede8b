import type { Environment } from "../compile/options.js";
import type { ImportedFile } from "../ir/expression.js";
import type { Source } from "../ir/source.js";
import type { Format, FormatName } from "../ir/table.js";
import type { DatagenTable } from "./connectors/datagen/table.js";
import type { FakerTable } from "./connectors/faker/table.js";
import type { KafkaSource, KafkaTarget, Sharing } from "./connectors/kafka/table.js";

/** All that decides the code of a run. It holds no paths, so that one program serves many files. */
export interface Request {
  readonly source: Source;
  readonly environment: Environment;
  /** For each --input and --output: its table, and the format that its path's extension implies. */
  readonly inputs: readonly Redirect[];
  readonly outputs: readonly Redirect[];
  readonly format: FormatName | "table" | undefined;
  readonly limit: number | undefined;
  readonly optimize: boolean;
  /** Roughly how large the inputs of joins are, by `sizeKey`. */
  readonly sizes?: Readonly<Record<string, number | undefined>> | undefined;
  readonly spreadsheet?: boolean | undefined;
  readonly onCluster?: boolean;
  /** Files are read on as they grow. */
  readonly follows?: boolean | undefined;
  /** Stdout is a terminal, in which a result that updates can be redrawn. */
  readonly canRedraw?: boolean;
  /** Whether a Kafka table is read only as far as it has been written, since nobody could stop the query. */
  readonly stopsAtEnd?: boolean;
}

export interface Redirect {
  /** Undefined for an --output that names no table. */
  readonly table: string | undefined;
  readonly format: FormatName | undefined;
}

/** A place where rows lie. A table in memory is a numbered store of JSON Lines. */
export type Place =
  | { readonly kind: "memory"; readonly store: number }
  | { readonly kind: "path"; readonly path: string }
  /** The path of an --input or --output, by its position among them. */
  | { readonly kind: "flag"; readonly index: number };

export type Origin =
  | (Place & { readonly isFollowed?: boolean })
  | { readonly kind: "datagen"; readonly table: DatagenTable }
  | { readonly kind: "faker"; readonly table: FakerTable }
  | { readonly kind: "kafka"; readonly table: KafkaSource };
export type Destination =
  Place | { readonly kind: "stdout" | "nowhere" } | { readonly kind: "kafka"; readonly table: KafkaTarget };

export function originEnds(origin: Origin): boolean {
  if (origin.kind === "kafka") return origin.table.end !== undefined;
  return "table" in origin ? origin.table.rowCount !== undefined : !origin.isFollowed;
}

export interface StepInput {
  readonly table: string;
  readonly origin: Origin;
  readonly format: Format;
}

/** One statement, ready to run. */
export interface Step {
  /** A JavaScript module that exports `createByteProcessor`. */
  readonly code: string;
  /** What `link` must supply before the code can run. */
  readonly parameters: readonly {
    readonly name: string;
    readonly type: string;
    readonly isOptional: boolean;
  }[];
  readonly imports: readonly ImportedFile[];
  /** Whether its processor is a `RangeProcessor`, so that threads can share a file. */
  readonly readsRanges: boolean;
  /** Set where it is to run on a cluster. */
  readonly stages?: readonly Stage[] | undefined;
  readonly inputs: readonly StepInput[];
  /** With a join: the tables that each pass reads. */
  readonly passes?: readonly (readonly string[])[] | undefined;
  readonly destination: Destination;
  readonly overwrite: boolean;
  readonly output: Format;
  readonly columns: readonly string[];
  /** What the module writes before its first row. */
  readonly header: string;
  /** The extension of a file that is created in a folder. */
  readonly extension: string;
  /** For a table to be read by people: its columns. The module then writes JSON Lines of strings. */
  readonly tableColumns: readonly string[] | undefined;
  /** Only an interruption ends it. */
  readonly isEndless: boolean;
  /** Its rows start with an `op` that can be other than +I. */
  readonly updates?: boolean;
  /** Its changes are folded into a table, which is redrawn in the terminal. */
  readonly isRedrawn?: boolean;
  /** The steps of one statement set have one number, and run together. */
  readonly set?: number | undefined;
  /** Set where it reads Kafka. */
  readonly sharing?: Sharing | undefined;
}

/** The part of a statement between two shuffles. The last gives rows, and the others give state to the next. */
export interface Stage {
  /** Like a step's. It gives a `RangeProcessor`. */
  readonly code: string;
  /** Set where the state is groups, to be spread by their first `keys` fields. Other state goes to one task. */
  readonly groups?: { readonly keys: number; readonly mergeCode: string } | undefined;
  /** No record after this many is needed. */
  readonly enough?: number | undefined;
}

/** A compiled script. It is plain data, so that it can be cached. */
export interface Program {
  readonly steps: readonly Step[];
  readonly warnings: readonly string[];
  /** The files of functions that it was compiled from, with `null` for one that was looked for in vain. */
  readonly files?: readonly (readonly [path: string, text: string | null])[];
}

const EXTENSIONS: Readonly<Record<string, FormatName>> = {
  csv: "csv",
  tsv: "tsv",
  json: "jsonl",
  jsonl: "jsonl",
  ndjson: "jsonl",
};

export function isUrl(path: string): boolean {
  return /^[a-z][a-z\d]+:\/\//i.test(path);
}

export function formatOfPath(path: string): FormatName | undefined {
  return EXTENSIONS[/\.(csv|tsv|json|jsonl|ndjson)(?:\.gz)?$/i.exec(path)?.[1]?.toLowerCase() ?? ""];
}
