// Spells a file's physical values for the type that the table declares: nested ones as JSON, and others as their text.
import type { SchemaElement } from "hyparquet";
import type { Field, SqlType } from "../../ir/types.js";
import { annotationOf, isInstant, scaleOf, type Member, type Shape } from "./schema.js";

type Spell<Value = unknown> = (value: Value) => string;
type Group = Readonly<Record<string, unknown>>;

const DAY_SECONDS = 86_400;
const bufferOf = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** Names match in any case, as in both engines, but an exact one wins. */
export function memberNamed(members: readonly Member[], name: string): Member | undefined {
  return (
    members.find((each) => each.name === name) ??
    members.find((each) => each.name.toLowerCase() === name.toLowerCase())
  );
}

/** Gives the cell of a value that is not NULL. It is undefined for text, whose bytes are the cell. */
export function cellSpeller(shape: Shape, type: SqlType): Spell | undefined {
  if (shape.kind === "scalar" && isText(shape.element, type)) return undefined;
  const spell = presentSpeller(shape, type) as Spell;
  return (value) => {
    const json = spell(value);
    // Only text has escapes.
    return json.startsWith('"') ? json.slice(1, -1) : json;
  };
}

function isText(element: SchemaElement, type: SqlType | undefined): boolean {
  return (
    element.type!.endsWith("BYTE_ARRAY") &&
    !["DECIMAL", "UUID", "FLOAT16"].includes(annotationOf(element)) &&
    type?.kind !== "bytes"
  );
}

/** A field that the file lacks is NULL. */
export function rowSpeller(members: readonly Member[], fields: readonly Field[]): Spell<Group> {
  const parts = fields.map(({ name, type }, i) => {
    const member = memberNamed(members, name);
    const label = `${i > 0 ? "," : ""}${JSON.stringify(name)}:`;
    const spell = member && speller(member.shape, type);
    return (row: Group) => label + (spell ? spell(row[member.name]) : "null");
  });
  return (row) => `{${parts.reduce((text, part) => text + part(row), "")}}`;
}

function speller(shape: Shape, type: SqlType | undefined): Spell {
  const spell = presentSpeller(shape, type) as Spell;
  return (value) => (value === null || value === undefined ? "null" : spell(value));
}

/** Where the declared type is of another kind, the value is spelt as the file has it, and the module refuses it. */
function presentSpeller(shape: Shape, type: SqlType | undefined): Spell<never> {
  if (shape.kind === "scalar") return scalarSpeller(shape.element, type);
  if (shape.kind === "row") {
    const own = shape.fields.map(({ name }) => ({ name, type: { kind: "null", nullable: true } as const }));
    return rowSpeller(shape.fields, type?.kind === "row" ? type.fields : own);
  }
  const itemsOf = (value: Group): Group[] =>
    ((shape.items === undefined ? value : value[shape.items]) ?? []) as Group[];
  if (shape.kind === "array") {
    const spell = speller(shape.element, type?.kind === "array" ? type.element : undefined);
    return (value: Group) =>
      `[${itemsOf(value)
        .map((item) => spell(shape.item === undefined ? item : item[shape.item]))
        .join()}]`;
  }
  const [key, value] = shape.entry as [Member, Member];
  const spellKey = speller(key.shape, type?.kind === "map" ? type.key : undefined);
  const spellValue = speller(value.shape, type?.kind === "map" ? type.value : undefined);
  const quoted = (text: string): string => (text.startsWith('"') ? text : JSON.stringify(text));
  return (map: Group) =>
    `{${itemsOf(map)
      .map((entry) => `${quoted(spellKey(entry[key.name]))}:${spellValue(entry[value.name])}`)
      .join()}}`;
}

function scalarSpeller(element: SchemaElement, type: SqlType | undefined): Spell<never> {
  if (isText(element, type)) return (bytes: Uint8Array) => JSON.stringify(bufferOf(bytes).toString());
  const scale = scaleOf(element);
  switch (annotationOf(element)) {
    case "DECIMAL":
      return (value: Uint8Array | bigint | number) =>
        decimalText(value instanceof Uint8Array ? signedOf(value) : BigInt(value), scale);
    case "DATE":
      return (days: number) => `"${dayText(days)}"`;
    case "TIME": {
      const timeText = timeSpeller(scale);
      return (count: bigint | number) => `"${timeText(BigInt(count)).slice(11)}"`;
    }
    case "TIMESTAMP": {
      // Outside UTC a module takes its instants as text.
      const isZoned = isInstant(element) && type?.kind === "timestamp" && type.zoned;
      const timeText = timeSpeller(scale);
      return (count: bigint) => `"${timeText(count)}${isZoned ? "Z" : ""}"`;
    }
    case "UINT_32":
      return (value: number) => `${value >>> 0}`;
    case "UINT_64":
      return (value: bigint) => `${BigInt.asUintN(64, value)}`;
    case "UUID":
      return (bytes: Uint8Array) =>
        `"${bufferOf(bytes)
          .toString("hex")
          .replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-")}"`;
  }
  if (!element.type!.endsWith("BYTE_ARRAY") || annotationOf(element) === "FLOAT16")
    return (value: number) =>
      typeof value !== "number" || Number.isFinite(value)
        ? Object.is(value, -0)
          ? "-0.0"
          : `${value}`
        : `"${value}"`;
  return (bytes: Uint8Array) => `"${bufferOf(bytes).toString("base64")}"`;
}

function signedOf(bytes: Uint8Array): bigint {
  return BigInt.asIntN(8 * bytes.length, BigInt(`0x0${bufferOf(bytes).toString("hex")}`));
}

function decimalText(unscaled: bigint, scale: number): string {
  const digits = `${unscaled < 0n ? -unscaled : unscaled}`.padStart(scale + 1, "0");
  return `${unscaled < 0n ? "-" : ""}${scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`}`;
}

/** A Date is slow to print, and most days come again. */
const dayTexts = new Map<number, string>();
const MOST_DAYS_KEPT = 50_000;

function dayText(days: number): string {
  let text = dayTexts.get(days);
  if (text !== undefined) return text;
  text = `${new Date(days * DAY_SECONDS * 1000).toJSON()?.slice(0, -14)}`;
  if (dayTexts.size < MOST_DAYS_KEPT) dayTexts.set(days, text);
  return text;
}

const TWO_DIGITS = Array.from({ length: 60 }, (_, i) => `${i}`.padStart(2, "0"));

/** For counts of 10^-scale seconds since 1970. */
function timeSpeller(scale: number): Spell<bigint> {
  const perSecond = 10 ** scale;
  const perDay = BigInt(DAY_SECONDS * perSecond);
  return (count) => {
    let [days, ofDay] = [Number(count / perDay), Number(count % perDay)];
    if (ofDay < 0) [days, ofDay] = [days - 1, ofDay + DAY_SECONDS * perSecond];
    const [seconds, fraction] = [Math.floor(ofDay / perSecond), ofDay % perSecond];
    const clock = `${TWO_DIGITS[Math.floor(seconds / 3600)]}:${TWO_DIGITS[Math.floor(seconds / 60) % 60]}:${TWO_DIGITS[seconds % 60]}`;
    let digits = perSecond + fraction;
    while (digits % 10 === 0) digits /= 10;
    return `${dayText(days)} ${clock}${fraction === 0 ? "" : `.${`${digits}`.slice(1)}`}`;
  };
}
