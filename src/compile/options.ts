import type { Diagnostic } from "../ir/diagnostic.js";

export interface CompileOptions {
  /** The script's file name, for messages and for naming its modules. `query.sql` by default. */
  readonly name?: string | undefined;
  /** Used unless the script has a `-- dialect:` line. `flink` by default. */
  readonly dialect?: "flink" | "spark" | undefined;
  /** What the byte path writes where no sink declares a format. `jsonl` by default. */
  readonly format?: "csv" | "tsv" | "jsonl" | undefined;
  /** `false` gives the plain version of the code, which has the same results. */
  readonly optimize?: boolean | undefined;
}

export interface CompileResult {
  /** The text of each module by its file name. Empty if there is an error. */
  readonly files: ReadonlyMap<string, string>;
  readonly diagnostics: readonly Diagnostic[];
}
