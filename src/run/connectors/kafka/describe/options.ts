import { reject } from "../../../../ir/diagnostic.js";
import type { Span } from "../../../../ir/source.js";
import { findOption, type Table, type TableOption } from "../../../../ir/table.js";

/** Typed access to those options of a table whose keys have one of some prefixes. */
export interface Options {
  /** The key as a message should spell it. */
  name(key: string): string;
  find(key: string): TableOption | undefined;
  text(key: string): string | undefined;
  require(key: string, hint: string): TableOption;
  /** The first choice is the default. */
  choice<const Choice extends string>(key: string, choices: readonly Choice[]): Choice;
  flag(key: string): boolean;
  wholeNumber(key: string): number | undefined;
  refuse(key: string, problem: string, hint?: string): never;
}

export function optionsOf(table: Table, ...prefixes: [string, ...string[]]): Options {
  const name = (key: string): string => `'${prefixes[0]}${key}'`;
  const find = (key: string): TableOption | undefined =>
    findOption(table, ...prefixes.map((prefix) => prefix + key));
  const text = (key: string): string | undefined => find(key)?.value;
  const spanOf = (key: string): Span => find(key)?.span ?? table.span;
  const refuse: Options["refuse"] = (key, problem, hint) =>
    reject("invalid-option", problem, spanOf(key), hint);
  const choice: Options["choice"] = (key, choices) =>
    choices.find((each) => each.toLowerCase() === (text(key) ?? choices[0]!).toLowerCase()) ??
    refuse(key, `this value of ${name(key)} is not supported`, `choose from '${choices.join("', '")}'`);
  return {
    name,
    find,
    text,
    refuse,
    choice,
    require: (key, hint) => find(key) ?? refuse(key, `\`${table.name}\` has no ${name(key)}`, hint),
    flag: (key) => choice(key, ["false", "true"]) === "true",
    wholeNumber(key) {
      const value = text(key);
      if (value === undefined) return undefined;
      return /^\d{1,15}$/.test(value) ? Number(value) : refuse(key, `${name(key)} must be a whole number`);
    },
  };
}

export function splitList(text: string, separator: string): string[] {
  return text
    .split(separator)
    .map((item) => item.trim())
    .filter((item) => item !== "");
}
