import { failRow } from "../row-error.js";
import { fromUtf8, toUtf8 } from "../values/binary.js";
import { takeChunk } from "./byte-processor.js";
import type { FileState, RecordFormat } from "./input/record-format.js";
import { createMemory, findInvalidUtf8, messageMemory, reserveInput, type Memory } from "./memory.js";
import { createOutput, takeOutput, type OutputBuffer } from "./output/output.js";

const NOT_UTF8_MESSAGE = "the message is not UTF-8";

/** A message of the raw format. */
export function messageText(message: unknown): string {
  const bytes = takeChunk(message);
  const text = fromUtf8(bytes);
  // The decoder puts U+FFFD for each fault, but a message may also hold that character.
  if (
    text.includes("\ufffd") &&
    toUtf8(text).some((byte, i, all) => byte !== bytes[i] || all.length !== bytes.length)
  )
    failRow(NOT_UTF8_MESSAGE);
  return text;
}

interface Decoder<Row> {
  readonly format: RecordFormat;
  /** Whether a message is one line, which may have its line end. */
  readonly isLine?: boolean;
  /** Builds the row from the format's cells. */
  readonly read: () => Row;
}

/** The decoder of each table of each module, with its format's state before any message. */
const decoders = new WeakMap<object, Map<string, readonly [Decoder<unknown>, FileState]>>();

/** A longer message gets a memory of its own, so that the one that is kept stays small. */
const LONGEST_USUAL_MESSAGE = 192 * 1024;

function keptDecoder<Row>(
  owner: object,
  table: string,
  create: (memory: Memory) => Decoder<Row>,
): Decoder<Row> {
  let kept = decoders.get(owner)?.get(table);
  if (!kept) {
    const decoder = create(createMemory());
    kept = [decoder, decoder.format.state];
    decoders.set(owner, new Map(decoders.get(owner)).set(table, kept));
  }
  // What one message shows, such as its decimal mark, says nothing of the next.
  kept[0].format.state = { ...kept[1] };
  return kept[0] as Decoder<Row>;
}

/** Reads one message as one record. `create` is called once for each table of `owner`, a module's `decode`. */
export function decodeMessage<Row>(
  owner: object,
  table: string,
  message: unknown,
  create: (memory: Memory) => Decoder<Row>,
): Row {
  const bytes = takeChunk(message);
  const { length } = bytes;
  const { format, isLine, read } =
    length > LONGEST_USUAL_MESSAGE ? create(messageMemory()) : keptDecoder(owner, table, create);
  const { memory } = format;
  const ending = !isLine || bytes[length - 1] !== 0x0a ? 0 : bytes[length - 2] === 0x0d ? 2 : 1;
  const start = memory.inputAt;
  const end = start + length - ending;
  reserveInput(memory, length);
  memory.bytes.set(bytes, start);
  if (findInvalidUtf8(memory, memory.findNonAscii(start, end), end) < end) failRow(NOT_UTF8_MESSAGE);
  if (isLine && format.frame(start, end) < end) failRow("the message holds more than one line");
  return format.parse(start, end) ? read() : failRow("the message holds no row");
}

let messageOutput: OutputBuffer | undefined;

export function encodeMessage(write: (output: OutputBuffer) => void): Uint8Array {
  const output = messageOutput ?? createOutput(messageMemory(32 * 1024), () => {});
  // A write that fails leaves its buffer half full.
  messageOutput = undefined;
  write(output);
  messageOutput = output;
  return takeOutput(output);
}
