import { toUtf8 } from "../../values/binary.js";
import { sharedKernels } from "../kernels.js";
import { claimTable, type Memory } from "../memory.js";
import { JSON_SCAN_BINARY } from "./json-scan-binary.js";

// The kinds of value, as bits. json-scan.wat has the same numbers. A path that finds nothing has the kind 0.

export const JSON_STRING = 1;
export const JSON_ESCAPED_STRING = 2;
export const JSON_NULL = 4;
export const JSON_BOOLEAN = 8;
/** An integer under 2,000,000,000, other than -0. */
export const JSON_INT = 16;
/** A larger one of up to 18 digits. */
const JSON_LONG = 32;
/** A number with a fraction and no exponent. */
export const JSON_FRACTION = 64;
export const JSON_OTHER_NUMBER = 128;
export const JSON_OBJECT = 256;
export const JSON_ARRAY = 512;
/** Added to an object or array that holds a space, an escape, or a number other than an INT or a LONG. */
export const JSON_RESPELT = 1024;

export const JSON_INTEGERS = JSON_INT | JSON_LONG;
export const JSON_NUMBERS = JSON_INTEGERS | JSON_FRACTION | JSON_OTHER_NUMBER;

/** Keys and indexes from 0. */
export type JsonPath = readonly (string | number)[];

/** A place in a text, in a tree of the paths that lead through it. */
export interface JsonPathNode {
  readonly children: Map<string | number, JsonPathNode>;
  /** For every member or element that is not among the children. */
  others?: JsonPathNode;
  /** A value of one of these kinds, or one longer than `longest`, sets `bit` in the doubts of the scan. */
  doubts?: { readonly kinds: number; readonly longest?: number; readonly bit: number };
  /** The kind of value that is expected here, if that is an object or an array. */
  container?: number;
}

/** The exports of json-scan.wat. Each takes the `header` of a scan. */
interface JsonKernels {
  /**
   * Gives the position after the object or array at `start`, or -1 if the text is irregular, which leaves it to the
   * general code. A regular text is standard JSON, up to 64 deep, with no escape in a key and no key of a path twice.
   */
  scan(start: number, end: number, header: number): number;
  /** Writes the inside of a scanned string without its escapes, and gives where that ends. */
  unescape(start: number, end: number, to: number): number;
  /** Puts in `picks` a reader's cell for each slot of the last scan. */
  pickCells(header: number, absent: number, capacity: number): void;
  /** Does the same for each line that ends at one of the `marks`, as the rows of a `Batch`, until they take `room` numbers. */
  listRecords(
    start: number,
    marks: number,
    header: number,
    absent: number,
    capacity: number,
    room: number,
  ): number;
}

/** Finds all of its paths in one pass over a text. */
export interface JsonScan extends JsonKernels {
  readonly header: number;
  /** For each path, the address of its value's kind, start and end. */
  readonly slots: Int32Array;
}

export function jsonPathNode(root: JsonPathNode, path: JsonPath): JsonPathNode {
  return path.reduce((node, step) => {
    if (!node.children.has(step)) node.children.set(step, { children: new Map() });
    return node.children.get(step)!;
  }, root);
}

/** Where the kernel starts to look for a key. It reads two bytes from each end, so a short key's quotes count too. */
function jsonKeyHash(key: Uint8Array): number {
  const word = (key.at(-2) ?? 0x22) | (key.at(-1)! << 8) | (key[0]! << 16) | ((key[1] ?? 0x22) << 24);
  return Math.imul(word + key.length, 0x9e3779b1) >>> 16;
}

/** Writes the tables of json-scan.wat, and gives each node's address. Undefined if they don't fit, or a key can't be hashed. */
function layOutPaths(memory: Memory, root: JsonPathNode): Map<JsonPathNode, number> | undefined {
  const addresses = new Map<JsonPathNode, number>();
  const { bytes, view } = memory;
  let fits = true;

  function place(node: JsonPathNode, key: Uint8Array, isRepeated: boolean): number {
    const steps = [...node.children.keys()];
    const keys = steps.filter((step) => typeof step === "string");
    const length = Math.max(0, ...steps.map((step) => (typeof step === "number" ? step + 1 : 0)));
    const tableSize = 4 << (32 - Math.clz32(2 * keys.length));
    const keySize = (key.length + 3) & -4;
    const at = claimTable(memory, 52 + keySize + tableSize + 4 * length);
    fits &&= at !== undefined && !keys.some((each) => /^$|\p{Cs}/u.test(each));
    if (at === undefined || !fits) return 0;
    addresses.set(node, at);
    const [table, list, mask] = [at + 52 + keySize, at + 52 + keySize + tableSize, tableSize - 4];
    const others = node.others ? place(node.others, new Uint8Array(), true) : 0;
    const { kinds = 0, bit = 0, longest = -1 } = node.doubts ?? {};
    const fields = [kinds, bit, isRepeated ? 0 : -1, others, table, mask, list, length, key.length, longest];
    fields.forEach((field, i) => view.setInt32(at + 12 + 4 * i, field, true));
    bytes.set(key, at + 52);
    for (let i = 0; i < length; i++) {
      const element = node.children.get(i);
      view.setInt32(list + 4 * i, element ? place(element, new Uint8Array(), isRepeated) : others, true);
    }
    for (const name of keys) {
      const spelling = toUtf8(name);
      let slot = jsonKeyHash(spelling);
      do slot = (slot + 4) & mask;
      while (view.getInt32(table + slot, true) !== 0);
      view.setInt32(table + slot, place(node.children.get(name)!, spelling, isRepeated), true);
    }
    return at;
  }

  place(root, new Uint8Array(), false);
  return fits ? addresses : undefined;
}

/**
 * Undefined where there is no WebAssembly, or no room for so many paths. The general code then reads every text.
 * With a tree of what to doubt, there is one more slot, which starts at the doubts raised.
 */
export function createJsonScan(
  memory: Memory,
  paths: readonly JsonPath[],
  doubting?: JsonPathNode,
): JsonScan | undefined {
  const kernel = sharedKernels<JsonKernels>(JSON_SCAN_BINARY, memory.wasm);
  if (!kernel) return undefined;
  const root = doubting ?? { children: new Map() };
  const nodes = paths.map((path) => jsonPathNode(root, path));
  const addresses = layOutPaths(memory, root);
  const scratch = addresses && claimTable(memory, 4112 + 24 + 4 * (addresses.size + paths.length));
  if (!addresses || scratch === undefined) return undefined;
  const header = scratch + 4112;
  memory.bytes.set([2, 0x20, 0x5c], header - 4100);
  const slots = Int32Array.from([
    ...nodes.map((node) => addresses.get(node)!),
    ...(doubting ? [header] : []),
  ]);
  const counts = [slots.length, addresses.size];
  new Int32Array(memory.bytes.buffer, header).set([
    JSON_STRING,
    0,
    0,
    ...counts,
    ...addresses.values(),
    ...slots,
  ]);
  return { header, slots, ...kernel };
}
