import { WAYS, type Way } from "../emit/ways.js";

/** The settings of a project. Paths are relative to the file that holds them. */
export interface Config {
  readonly queries?: string | readonly string[];
  readonly schema?: string | readonly string[];
  readonly settings?: Readonly<Record<string, string | number | boolean>>;
  readonly define?: Readonly<Record<string, string | number | boolean>>;
  readonly out?: string;
  readonly dialect?: "flink" | "spark";
  readonly format?: "csv" | "tsv" | "jsonl";
  readonly emit?: "ts" | "js";
  readonly runtime?: "inline" | "shared";
  readonly exports?: "all" | readonly Way[];
  readonly bigint?: "bigint" | "number";
  readonly maps?: "map" | "object";
  readonly timestamps?: "text" | "iso";
  readonly importExtension?: "js" | "source" | "none";
}

interface Key {
  readonly description: string;
  /** One of some words, one text, a text or a list of them, an object of simple values, or a list of ways in. */
  readonly takes: readonly string[] | "text" | "texts" | "values" | "ways";
}

/** What the config's checks and its JSON Schema are both made from. */
export const CONFIG_KEYS: Readonly<Record<keyof Config | "$schema", Key>> = {
  $schema: { takes: "text", description: "Where editors find this schema." },
  queries: { takes: "texts", description: "The SQL files to compile: files, folders or globs." },
  schema: {
    takes: "texts",
    description: "SQL files whose tables, views and functions every script can use.",
  },
  settings: { takes: "values", description: "Options as SET takes them, which hold in every script." },
  define: { takes: "values", description: "The values of `${name}` variables." },
  out: { takes: "text", description: "The folder for the generated modules. The default is `generated`." },
  dialect: { takes: ["flink", "spark"], description: "The dialect of scripts without a `-- dialect:` line." },
  format: {
    takes: ["csv", "tsv", "jsonl"],
    description: "What the byte path writes where no sink declares a format.",
  },
  emit: {
    takes: ["ts", "js"],
    description: "`js` writes JavaScript with .d.ts files instead of TypeScript.",
  },
  runtime: {
    takes: ["inline", "shared"],
    description: "`shared` writes the helpers once, as _runtime.ts, instead of into each module.",
  },
  exports: { takes: "ways", description: "The ways in that a module has. The default is all of them." },
  bigint: {
    takes: ["bigint", "number"],
    description: "The type of a BIGINT. As a `number`, one that doesn't fit fails its row.",
  },
  maps: {
    takes: ["map", "object"],
    description: "The type of a MAP with STRING keys: a `Map`, or a plain object.",
  },
  timestamps: {
    takes: ["text", "iso"],
    description: "With `iso`, timestamps come out with a `T`, and instants in UTC with a `Z`.",
  },
  importExtension: {
    takes: ["js", "source", "none"],
    description: "How modules import your functions: as geo.js (the default), as geo.ts, or as geo.",
  },
};

export function configJsonSchema(): object {
  const text = { type: "string", minLength: 1 };
  const shapes = {
    text,
    texts: { anyOf: [text, { type: "array", items: text, minItems: 1 }] },
    ways: { anyOf: [{ const: "all" }, { type: "array", items: { enum: WAYS }, minItems: 1 }] },
    values: { type: "object", additionalProperties: { type: ["string", "number", "boolean"] } },
  };
  const shapeOf = ({ takes }: Key): object => (typeof takes === "string" ? shapes[takes] : { enum: takes });
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "rowkiln configuration",
    type: "object",
    additionalProperties: false,
    properties: Object.fromEntries(
      Object.entries(CONFIG_KEYS).map(([name, key]) => [
        name,
        { description: key.description, ...shapeOf(key) },
      ]),
    ),
  };
}
