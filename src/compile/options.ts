import type { Diagnostic } from "../ir/diagnostic.js";

/** What a script is compiled under, by every command alike. */
export interface Environment {
  /** Used unless the script has a `-- dialect:` line. `flink` by default. */
  readonly dialect?: "flink" | "spark" | undefined;
  /** Files whose tables, views, functions and settings hold for the script. */
  readonly schema?: readonly { readonly name: string; readonly text: string }[] | undefined;
  /** Options as SET takes them, which hold from the start. */
  readonly settings?: Readonly<Record<string, string | number | boolean>> | undefined;
  /** The values of `${name}` variables. */
  readonly define?: Readonly<Record<string, string | number | boolean>> | undefined;
  /** Gives the text of a file that CREATE FUNCTION names, or of one that it imports. Undefined if there is none. */
  readonly readFile?: ((path: string) => string | undefined) | undefined;
}

export interface CompileOptions extends Environment {
  /** The script's file name, for messages and for naming its modules. `query.sql` by default. */
  readonly name?: string | undefined;
  /** What the byte path writes where no sink declares a format. `jsonl` by default. */
  readonly format?: "csv" | "tsv" | "jsonl" | undefined;
  /** The type of a BIGINT for the module's caller. As a `number`, one that doesn't fit fails its row. */
  readonly bigint?: "bigint" | "number" | undefined;
  /** The type of a MAP with STRING keys for the module's caller: a `Map`, or a plain object. */
  readonly maps?: "map" | "object" | undefined;
  /** With `iso`, the module's caller gets timestamps with a `T`, and instants in UTC with a `Z`. */
  readonly timestamps?: "text" | "iso" | undefined;
  /** `shared` puts the helpers in `_runtime.ts`, which the modules import. With `inline`, the default, each stands alone. */
  readonly runtime?: "inline" | "shared" | undefined;
  /** The ways in that a module has. All by default. */
  readonly exports?: "all" | readonly ("rows" | "bytes" | "messages")[] | undefined;
  /** The specifier by which a module imports a file of functions. By default it suits a module beside the script. */
  readonly importPath?: ((path: string) => string) | undefined;
  /** `false` gives the plain version of the code, which has the same results. */
  readonly optimize?: boolean | undefined;
}

export interface CompileResult {
  /** The text of each module, and of a shared runtime, by its file name. Empty if there is an error. */
  readonly files: ReadonlyMap<string, string>;
  readonly diagnostics: readonly Diagnostic[];
}
