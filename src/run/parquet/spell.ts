// Makes cells of a file's physical values, for the type that the table declares.
import type { SchemaElement } from "hyparquet";
import { timeText } from "../../../templates/time/time-text.js";
import { decimalText } from "../../../templates/values/decimal.js";
import { isNested, type SqlType, type TypeOf } from "../../ir/types.js";
import { bufferOf, scalarCell, signedOf, type Cell } from "../frames.js";
import { annotationOf, isInstant, scaleOf, type Member, type Shape } from "./schema.js";

type Spell<Value = unknown> = (value: Value) => Cell;
type Group = Readonly<Record<string, unknown>>;

const DAY_SECONDS = 86_400;
/** Names match in any case, as in both engines, but an exact one wins. */
export function memberNamed(members: readonly Member[], name: string): Member | undefined {
  return (
    members.find((each) => each.name === name) ??
    members.find((each) => each.name.toLowerCase() === name.toLowerCase())
  );
}

const holdsBytes = (element: SchemaElement): boolean =>
  element.type!.endsWith("BYTE_ARRAY") && !["DECIMAL", "UUID", "FLOAT16"].includes(annotationOf(element));

/** Whether a declared type has the structure of a file's. A scalar of another type is then judged by its text. */
export function fits(shape: Shape, type: SqlType): boolean {
  switch (shape.kind) {
    case "scalar":
      return !isNested(type) && (type.kind !== "bytes" || holdsBytes(shape.element));
    case "array":
      return type.kind === "array" && fits(shape.element, type.element);
    case "map":
      return (
        type.kind === "map" && [type.key, type.value].every((each, i) => fits(shape.entry[i]!.shape, each))
      );
    case "row":
      return (
        type.kind === "row" &&
        type.fields.every((field) => {
          const member = memberNamed(shape.fields, field.name);
          return !member || fits(member.shape, field.type);
        })
      );
  }
}

/** Gives the cell of a value that is not NULL, and whose type `fits`. It is undefined for text, whose bytes are the cell. */
export function cellSpeller(shape: Shape, type: SqlType): Spell | undefined {
  if (shape.kind !== "scalar") return listSpeller(shape, type) as Spell;
  return holdsBytes(shape.element) && type.kind !== "bytes"
    ? undefined
    : (scalarSpeller(shape.element, type) as Spell);
}

function itemSpeller(shape: Shape, type: SqlType): Spell {
  const spell = cellSpeller(shape, type) ?? ((bytes) => bytes as Uint8Array);
  return (value) => (value === null || value === undefined ? null : spell(value));
}

function listSpeller(shape: Exclude<Shape, { kind: "scalar" }>, type: SqlType): Spell<Group> {
  const memberSpeller = (member: Member | undefined, inner: SqlType): Spell<Group> => {
    const spell = member && itemSpeller(member.shape, inner);
    return (group) => (spell ? spell(group[member.name]) : null);
  };
  if (shape.kind === "row") {
    const { fields } = type as TypeOf<"row">;
    const spells = fields.map((field) => memberSpeller(memberNamed(shape.fields, field.name), field.type));
    return (row) => spells.map((spell) => spell(row));
  }
  const itemsOf = (value: Group): Group[] =>
    ((shape.items === undefined ? value : value[shape.items]) ?? []) as Group[];
  if (shape.kind === "array") {
    const spell = itemSpeller(shape.element, (type as TypeOf<"array">).element);
    return (value) => itemsOf(value).map((item) => spell(shape.item === undefined ? item : item[shape.item]));
  }
  const map = type as TypeOf<"map">;
  const [key, value] = [memberSpeller(shape.entry[0], map.key), memberSpeller(shape.entry[1], map.value)];
  return (group) => {
    const cells: Cell[] = [];
    for (const entry of itemsOf(group)) cells.push(key(entry) ?? failNullKey(), value(entry));
    return cells;
  };
}

function failNullKey(): never {
  throw new Error("a map has a NULL key");
}

function scalarSpeller(element: SchemaElement, type: SqlType): Spell<never> {
  const scale = scaleOf(element);
  switch (annotationOf(element)) {
    case "DECIMAL":
      return (value: Uint8Array | bigint | number) =>
        decimalText(value instanceof Uint8Array ? signedOf(value) : BigInt(value), scale);
    case "DATE":
      return dayText;
    case "TIME": {
      const spell = timeSpeller(scale);
      return (count: bigint | number) => spell(BigInt(count)).slice(11);
    }
    case "TIMESTAMP": {
      // Outside UTC a module takes its instants as text.
      const isZoned = isInstant(element) && type.kind === "timestamp" && type.zoned;
      const spell = timeSpeller(scale);
      return (count: bigint) => spell(count) + (isZoned ? "Z" : "");
    }
    case "UINT_32":
      return (value: number) => `${value >>> 0}`;
    case "UINT_64":
      return (value: bigint) => `${BigInt.asUintN(64, value)}`;
    case "UUID":
      return (bytes: Uint8Array) =>
        bufferOf(bytes)
          .toString("hex")
          .replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
  }
  if (holdsBytes(element)) return (bytes: Uint8Array) => bufferOf(bytes).toString("base64");
  return scalarCell;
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

/** For counts of 10^-scale seconds since 1970. */
function timeSpeller(scale: number): (count: bigint) => string {
  const perSecond = 10 ** scale;
  const perDay = BigInt(DAY_SECONDS * perSecond);
  return (count) => {
    let [days, ofDay] = [Number(count / perDay), Number(count % perDay)];
    if (ofDay < 0) [days, ofDay] = [days - 1, ofDay + DAY_SECONDS * perSecond];
    return `${dayText(days)} ${timeText(ofDay, perSecond)}`;
  };
}
