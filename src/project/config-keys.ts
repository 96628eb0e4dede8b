/** The settings of a project. Paths are relative to the file that holds them. */
export interface Config {
  readonly queries?: string | readonly string[];
  readonly out?: string;
  readonly dialect?: "flink" | "spark";
  readonly format?: "csv" | "tsv" | "jsonl";
  readonly emit?: "ts" | "js";
}

interface Key {
  readonly description: string;
  /** One of some words, one text, or a text or a list of them. */
  readonly takes: readonly string[] | "text" | "texts";
}

/** What the config's checks and its JSON Schema are both made from. */
export const CONFIG_KEYS: Readonly<Record<keyof Config | "$schema", Key>> = {
  $schema: { takes: "text", description: "Where editors find this schema." },
  queries: { takes: "texts", description: "The SQL files to compile: files, folders or globs." },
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
};

export function configJsonSchema(): object {
  const text = { type: "string", minLength: 1 };
  const shapeOf = ({ takes }: Key): object =>
    takes === "text"
      ? text
      : takes === "texts"
        ? { anyOf: [text, { type: "array", items: text, minItems: 1 }] }
        : { enum: takes };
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
