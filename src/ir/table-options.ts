import { reject } from "./diagnostic.js";
import { findOption, type Table, type TableOption } from "./table.js";

/**
 * Typed access to those options of a table whose keys have one of some prefixes. A bad value is refused where it stands,
 * and an option that isn't set gives undefined.
 */
export interface Options<Key extends string = string> {
  /** The key as a message should spell it. */
  readonly name: (key: Key) => string;
  readonly find: (key: Key) => TableOption | undefined;
  readonly text: (key: Key) => string | undefined;
  /** `parse` gives undefined for a text that is not the `wanted` kind. */
  readonly parsed: <Value>(
    key: Key,
    wanted: string,
    parse: (text: string) => Value | undefined,
  ) => Value | undefined;
  readonly choice: <const Choice extends string>(key: Key, choices: readonly Choice[]) => Choice | undefined;
  /** A choice whose default is the first. */
  readonly mode: <const Choice extends string>(key: Key, choices: readonly Choice[]) => Choice;
  readonly flag: (key: Key) => boolean | undefined;
  readonly number: (key: Key, wanted: string, isValid: (value: number) => boolean) => number | undefined;
  readonly count: (key: Key) => number | undefined;
  readonly require: (key: Key, hint: string) => TableOption;
  readonly refuse: (key: Key, problem: string, hint?: string) => never;
  /** The keys that have been looked for. */
  readonly asked: ReadonlySet<Key>;
}

export function tableOptions<Key extends string = string>(
  table: Table,
  prefix = "",
  ...others: string[]
): Options<Key> {
  type Self = Options<Key>;
  const asked = new Set<Key>();
  const name: Self["name"] = (key) => `'${prefix}${key}'`;
  const find: Self["find"] = (key) => {
    asked.add(key);
    return findOption(table, ...[prefix, ...others].map((each) => each + key));
  };
  const refuse: Self["refuse"] = (key, problem, hint) =>
    reject("invalid-option", problem, (find(key) ?? table).span, hint);
  const parsed: Self["parsed"] = (key, wanted, parse) => {
    const option = find(key);
    return option && (parse(option.value) ?? refuse(key, `${name(key)} takes ${wanted}`));
  };
  const choice: Self["choice"] = (key, choices) =>
    parsed(key, `'${choices.join("' or '")}'`, (text) =>
      choices.find((each) => each.toLowerCase() === text.trim().toLowerCase()),
    );
  const number: Self["number"] = (key, wanted, isValid) =>
    parsed(key, wanted, (text) => (text.trim() !== "" && isValid(Number(text)) ? Number(text) : undefined));
  return {
    name,
    find,
    text: (key) => find(key)?.value,
    parsed,
    choice,
    mode: (key, choices) => choice(key, choices) ?? choices[0]!,
    flag: (key) => find(key) && choice(key, ["true", "false"]) === "true",
    number,
    count: (key) => number(key, "a whole number", (value) => Number.isSafeInteger(value) && value >= 0),
    require: (key, hint) => find(key) ?? refuse(key, `\`${table.name}\` has no ${name(key)}`, hint),
    refuse,
    asked,
  };
}

export function splitList(text: string, separator: string): string[] {
  return text
    .split(separator)
    .map((item) => item.trim())
    .filter((item) => item !== "");
}
