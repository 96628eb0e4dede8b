import { doubleToJson } from "../values/floating.js";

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
  function peek(): number {
    let code = text.charCodeAt(at);
    while (code === 0x20 || code === 0x0a || code === 0x0d || code === 0x09) code = text.charCodeAt(++at);
    return code;
  }
  const take = (code: number): boolean => peek() === code && ++at > 0;

  function readText(): string | undefined {
    const quote = peek();
    if (quote !== 0x22 && !(loose && quote === 0x27)) return undefined;
    let value = "";
    let run = at + 1;
    for (let i = run; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code === quote) return value + text.slice(run, (at = i + 1) - 1);
      if (code < 0x20 && !loose) return undefined;
      if (code !== 0x5c) continue;
      const digits = text[i + 1] === "u" ? /^[\da-f]{4}/i.exec(text.slice(i + 2, i + 6))?.[0] : undefined;
      const escaped = digits
        ? String.fromCharCode(parseInt(digits, 16))
        : loose && text[i + 1] === "'"
          ? "'"
          : JSON_TEXT_ESCAPES.get(text.charAt(i + 1));
      if (escaped === undefined) return undefined;
      value += text.slice(run, i) + escaped;
      i += digits ? 5 : 1;
      run = i + 1;
    }
    return undefined;
  }

  function readArray(depth: number): JsonNode | undefined {
    const elements: JsonNode[] = [];
    if (take(0x5d)) return elements;
    do {
      const element = readNode(depth);
      if (element === undefined) return undefined;
      elements.push(element);
    } while (take(0x2c));
    return take(0x5d) ? elements : undefined;
  }

  function readObject(depth: number): JsonNode | undefined {
    const members: [string, JsonNode][] = [];
    if (take(0x7d)) return { members };
    do {
      const key = readText();
      const value = key !== undefined && take(0x3a) ? readNode(depth) : undefined;
      if (value === undefined) return undefined;
      members.push([key!, value]);
    } while (take(0x2c));
    return take(0x7d) ? { members } : undefined;
  }

  function readNode(depth: number): JsonNode | undefined {
    if (depth > 1000) return undefined;
    const first = peek();
    if (first === 0x22 || first === 0x27) return readText();
    if (take(0x5b)) return readArray(depth + 1);
    if (take(0x7b)) return readObject(depth + 1);
    const start = (JSON_SCALAR.lastIndex = at);
    if (!JSON_SCALAR.test(text)) return undefined;
    at = JSON_SCALAR.lastIndex;
    return first === 0x6e ? null : first === 0x74 || (first !== 0x66 && { digits: text.slice(start, at) });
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

/** The value of the last member that has a key. */
export function memberOf(node: JsonNode | undefined, key: string): JsonNode | undefined {
  const members = membersOf(node) ?? [];
  for (let i = members.length - 1; i >= 0; i--) if (members[i]![0] === key) return members[i]![1];
  return undefined;
}

export function digitsOf(node: JsonNode): string | undefined {
  return typeof node === "object" && node !== null && "digits" in node ? node.digits : undefined;
}

/** A string as Jackson writes it, which is with upper-case escapes. */
export function quoteJsonText(text: string): string {
  if (!/[^ !#-[\]-\ud7ff\ue000-\uffff]/.test(text)) return `"${text}"`;
  return JSON.stringify(text).replace(/\\(?:u00(1[a-f]|0[b-f])|.)/g, (whole, code?: string) =>
    code ? `\\u00${code.toUpperCase()}` : whole,
  );
}

/** A number as Java's BigDecimal prints it. */
export function bigDecimalText(number: string): string {
  if (/^-?[1-9]\d*(?:\.\d+)?$/.test(number)) return number;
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

/** An object of keys and JSON texts. Flink keeps the last of a repeated key, and sorts them. */
export function objectAsJson(members: readonly (readonly [string, string | null])[], sorts: boolean): string {
  const isOrdered = !sorts || members.every((member, i) => i === 0 || members[i - 1]![0] < member[0]);
  let text = "";
  for (const [key, json] of isOrdered
    ? members
    : [...new Map(members)].sort((a, b) => (a[0] < b[0] ? -1 : 1)))
    if (json !== null) text += `${text && ","}${quoteJsonText(key)}:${json}`;
  return `{${text}}`;
}

/** `spell` gives the text of a number. With `sorts`, keys are sorted and the last of a repeated one is kept. */
export function nodeAsJson(node: JsonNode, sorts: boolean, spell: (digits: string) => string): string {
  if (typeof node === "string") return quoteJsonText(node);
  if (node === null || typeof node === "boolean") return `${node}`;
  if (Array.isArray(node)) return `[${node.map((each) => nodeAsJson(each, sorts, spell)).join()}]`;
  if ("digits" in node) return spell(node.digits);
  return objectAsJson(
    node.members.map(([key, value]) => [key, nodeAsJson(value, sorts, spell)]),
    sorts,
  );
}

function sparkNumberText(digits: string): string {
  return /[.e]/i.test(digits) ? doubleToJson(Number(digits)) : bigDecimalText(digits);
}

/** Flink reads a fraction as a BigDecimal, and Spark as a double. */
export function printJsonNode(node: JsonNode, likeFlink: boolean): string {
  return nodeAsJson(node, likeFlink, likeFlink ? bigDecimalText : sparkNumberText);
}

/** A key, an index, or null for every element. */
export type JsonStep = string | number | null;
