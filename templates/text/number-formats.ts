import { parseDecimal } from "../values/decimal.js";
import type { Long } from "../values/long.js";

/** A format of Spark's TO_NUMBER and TO_CHAR, such as `S$9,990.00`. */
export interface NumberFormat {
  /** `S` takes either sign, `MI` only a minus, and `PR` angle brackets. */
  readonly sign: "" | "S" | "MI" | "PR";
  readonly signLeads: boolean;
  readonly dollar: boolean;
  /** The runs of digits between commas. One that starts with 0 has all its digits, and one with 9 may have fewer. */
  readonly groups: readonly string[];
  /** Null without a point. */
  readonly places: number | null;
}

export function parseFormatted(text: string, format: NumberFormat): Long | null {
  const { sign, signLeads, dollar, groups, places } = format;
  const [, before, currency, whole = "", fraction, after] =
    /^([+<-]?)(\$?)([\d,\s]*)(?:\.([\d\s]*))?([+>-]?)$/.exec(text) ?? [];
  const marks = `${before} ${after}`;
  const signs =
    sign === "PR"
      ? ["< >"]
      : [...(sign === "S" ? "+-" : sign && "-")].map((each) => (signLeads ? `${each} ` : ` ${each}`));
  if ((marks !== " " && !signs.includes(marks)) || (currency === "$") !== dollar) return null;
  const runs = whole.replace(/\s/g, "").split(",").reverse();
  const tail = fraction?.replace(/\s/g, "") ?? "";
  const fits = (group: string, i: number): boolean => {
    const length = runs[groups.length - 1 - i]?.length ?? 0;
    return group.startsWith("0") ? length === group.length : length <= group.length;
  };
  if (runs.length > groups.length || !groups.every(fits)) return null;
  if (fraction !== undefined && (places === null || tail.length > places)) return null;
  return parseDecimal(`${/[<-]/.test(marks) ? "-" : ""}${runs.reverse().join("")}.${tail}`, 38, places ?? 0);
}

/** A number that doesn't fit comes out as `#`s. */
export function formatDecimal(
  decimal: string,
  { sign, signLeads, dollar, groups, places }: NumberFormat,
): string {
  const [, minus, whole = "", fraction = ""] = /^(-?)0*(\d*)\.?(\d*?)0*$/.exec(decimal)!;
  const width = groups.join("").length;
  const fits = whole.length <= width && fraction.length <= (places ?? 0);
  const digits = [...(fits ? whole.padStart(width) : "#".repeat(width))];
  let number = "";
  for (const [i, group] of groups.entries()) {
    const run = digits.splice(0, group.length).join("");
    number +=
      (i === 0 ? "" : /\d$/.test(number) ? "," : " ") +
      (group.startsWith("0") ? run.replaceAll(" ", "0") : run);
  }
  if (places !== null) number += `.${fits ? fraction.padEnd(places, "0") : "#".repeat(places)}`;
  const mark = sign === "" ? "" : minus || (sign === "S" ? "+" : " ");
  const [open, close] = sign === "PR" ? (minus ? "<>" : ["", "  "]) : signLeads ? [mark, ""] : ["", mark];
  // A sign stands next to the digits, inside their padding. Padding before the point becomes 0, and a point at the end becomes padding.
  return `${open}${dollar ? "$" : ""}${number}${close}`
    .replace(/^([+<-])( +)/, "$2$1")
    .replace(" .", "0.")
    .replace(/\.(?![\d#])/, " ")
    .replace(/( +)([+>-])$/, signLeads ? "$&" : "$2$1");
}
