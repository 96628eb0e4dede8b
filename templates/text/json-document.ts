import { formatDouble } from "../values/floating.js";

/** A number keeps its digits, and an object keeps its repeated keys. */
export type JsonNode =
  | null
  | boolean
  | string
  | JsonNode[]
  | { readonly digits: string }
  | { readonly members: [key: string, value: JsonNode][] };

/** Null for a text that is not JSON. */
export type JsonDocument = { readonly root: JsonNode } | null;

const JSON_SCALAR = /(?:true|false|null)(?![\w$])|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?(?![\w.])/y;
const JSON_TEXT_ESCAPES = new Map([
  ["b", "\b"],
  ["f", "\f"],
  ["n", "\n"],
  ["r", "\r"],
  ["t", "\t"],
  ['"', '"'],
  ["\\", "\\"],
  ["/", "/"],
]);

/** The first value in a text: both engines ignore what follows. `loose` allows single quotes and raw control characters, as Spark does. */
export function parseJsonDocument(text: string, loose: boolean): JsonDocument {
  let at = 0;
  function peek(): string | undefined {
    while (text[at] === " " || text[at] === "\n" || text[at] === "\r" || text[at] === "\t") at++;
    return text[at];
  }
  const take = (symbol: string): boolean => peek() === symbol && ++at > 0;

  function readText(): string | undefined {
    const quote = peek();
    if (quote !== '"' && !(loose && quote === "'")) return undefined;
    let value = "";
    let run = ++at;
    for (; text[at] !== quote; at++) {
      if (at >= text.length || (!loose && text.charCodeAt(at) < 32)) return undefined;
      if (text[at] !== "\\") continue;
      const code = /^u[\da-fA-F]{4}/.exec(text.slice(at + 1, at + 6))?.[0];
      const escaped = code
        ? String.fromCharCode(parseInt(code.slice(1), 16))
        : loose && text[at + 1] === "'"
          ? "'"
          : JSON_TEXT_ESCAPES.get(text.charAt(at + 1));
      if (escaped === undefined) return undefined;
      value += text.slice(run, at) + escaped;
      at += code ? 5 : 1;
      run = at + 1;
    }
    return value + text.slice(run, at++);
  }

  function readList<Item>(close: string, readItem: () => Item | undefined): Item[] | undefined {
    const items: Item[] = [];
    if (take(close)) return items;
    do {
      const item = readItem();
      if (item === undefined) return undefined;
      items.push(item);
    } while (take(","));
    return take(close) ? items : undefined;
  }

  function readNode(depth: number): JsonNode | undefined {
    if (depth > 1000) return undefined;
    if (take("[")) return readList("]", () => readNode(depth + 1));
    if (take("{")) {
      const members = readList("}", (): [string, JsonNode] | undefined => {
        const key = readText();
        const value = key !== undefined && take(":") ? readNode(depth + 1) : undefined;
        return value === undefined ? undefined : [key!, value];
      });
      return members && { members };
    }
    JSON_SCALAR.lastIndex = at;
    const word = JSON_SCALAR.exec(text)?.[0];
    if (word === undefined) return readText();
    at += word.length;
    return word === "null" ? null : word === "true" || (word !== "false" && { digits: word });
  }

  const root = readNode(0);
  // Only a space may follow a number that stands alone, so a date is not JSON.
  return root === undefined || (digitsOf(root) !== undefined && /[^ \t\r\n]/.test(text.charAt(at)))
    ? null
    : { root };
}

export function membersOf(node: JsonNode | undefined): [string, JsonNode][] | undefined {
  return typeof node === "object" && node !== null && "members" in node ? node.members : undefined;
}

export function digitsOf(node: JsonNode): string | undefined {
  return typeof node === "object" && node !== null && "digits" in node ? node.digits : undefined;
}

/** A string as Jackson writes it, which is with upper-case escapes. */
export function quoteJsonText(text: string): string {
  return JSON.stringify(text).replace(/\\(?:u00(1[a-f]|0[b-f])|.)/g, (whole, code?: string) =>
    code ? `\\u00${code.toUpperCase()}` : whole,
  );
}

/** A number as Java's BigDecimal prints it. */
export function bigDecimalText(number: string): string {
  const [, sign, whole, fraction = "", exponent = "0"] = /^(-?)(\d+)(?:\.(\d+))?(?:e(.+))?$/i.exec(number)!;
  const digits = (whole + fraction).replace(/^0+(?=.)/, "");
  const scale = fraction.length - Number(exponent);
  const power = digits.length - 1 - scale;
  const minus = digits === "0" ? "" : sign;
  if (scale < 0 || power < -6)
    return `${minus}${digits[0]}${digits.length > 1 ? "." : ""}${digits.slice(1)}E${power < 0 ? "" : "+"}${power}`;
  const padded = digits.padStart(scale + 1, "0");
  return minus + (scale === 0 ? padded : `${padded.slice(0, -scale)}.${padded.slice(-scale)}`);
}

export function doubleAsJson(value: number): string {
  return Number.isFinite(value) ? formatDouble(value) : `"${value}"`;
}

/** An object of keys and JSON texts. Flink keeps the last of a repeated key, and sorts them. */
export function objectAsJson(members: readonly (readonly [string, string | null])[], sorts: boolean): string {
  const ordered = sorts ? [...new Map(members)].sort((a, b) => (a[0] < b[0] ? -1 : 1)) : members;
  return `{${ordered.flatMap(([key, json]) => (json === null ? [] : `${quoteJsonText(key)}:${json}`)).join()}}`;
}

/** Flink reads a fraction as a BigDecimal, and Spark as a double. */
export function printJsonNode(node: JsonNode, likeFlink: boolean): string {
  if (typeof node === "string") return quoteJsonText(node);
  if (node === null || typeof node === "boolean") return `${node}`;
  if (Array.isArray(node)) return `[${node.map((each) => printJsonNode(each, likeFlink)).join()}]`;
  if ("members" in node)
    return objectAsJson(
      node.members.map(([key, value]) => [key, printJsonNode(value, likeFlink)]),
      likeFlink,
    );
  return likeFlink || !/[.e]/i.test(node.digits)
    ? bigDecimalText(node.digits)
    : doubleAsJson(Number(node.digits));
}

/** A key, an index, or null for every element. */
export type JsonStep = string | number | null;
