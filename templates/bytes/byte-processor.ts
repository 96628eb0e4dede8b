import { combineTables, onlyOnce, type Processor, type TableProcessor } from "../processor.js";
import { messageMemory } from "./memory.js";
import { createOutput, flushOutput, takeOutput, type OutputBuffer } from "./output.js";
import type { Reader, ReadOptions } from "./reader.js";

export interface ByteOptions extends ReadOptions {
  /** Saves a copy of the output: each chunk is valid only until `write` returns. */
  lendChunks?: boolean | undefined;
}

export interface ByteProcessor extends Processor<Uint8Array> {
  /** Marks the end of one file of several. The next has its own header and line numbers. */
  nextFile(): void;
}

export interface TableByteProcessor<Table extends string> extends TableProcessor<Record<Table, Uint8Array>> {
  nextFile(table: Table): void;
}

/** Runs `action`, and writes the rows that it finished even if it then fails. */
function flushing(output: OutputBuffer, action: () => void): void {
  try {
    action();
  } finally {
    flushOutput(output);
  }
}

export function byteProcessor(
  reader: Reader | undefined,
  output: OutputBuffer,
  finish?: () => void,
): ByteProcessor {
  return {
    push: (chunk) => flushing(output, () => reader?.push(chunk)),
    nextFile: () => flushing(output, () => reader?.end()),
    end: onlyOnce(() =>
      flushing(output, () => {
        reader?.end();
        finish?.();
      }),
    ),
    done: () => reader?.done() ?? true,
  };
}

export function tableByteProcessor<Table extends string>(
  readers: Record<Table, Reader>,
  output: OutputBuffer,
  finish?: () => void,
  ends?: Record<string, () => void>,
): TableByteProcessor<Table> {
  const entries = Object.entries<Reader>(readers).map(([table, reader]) => [
    table,
    byteProcessor(reader, output, ends && Object.hasOwn(ends, table) ? ends[table] : undefined),
  ]);
  const tables = Object.fromEntries(entries) as Record<Table, ByteProcessor>;
  const combined = combineTables<Record<Table, Uint8Array>>(tables, () => flushing(output, () => finish?.()));
  return { ...combined, nextFile: (table) => tables[table].nextFile() };
}

export function byteStream(
  create: (write: (chunk: Uint8Array) => void, options?: ByteOptions) => ByteProcessor,
  options?: ReadOptions,
): TransformStream<Uint8Array, Uint8Array> {
  let processor: ByteProcessor;
  return new TransformStream({
    start(controller) {
      processor = create((chunk) => controller.enqueue(chunk), { ...options, lendChunks: false });
    },
    transform(chunk, controller) {
      processor.push(chunk);
      if (!processor.done()) return;
      processor.end();
      controller.terminate();
    },
    flush: () => processor.end(),
  });
}

export function encodeMessage(write: (output: OutputBuffer) => void): Uint8Array {
  const output = createOutput(messageMemory(), () => {});
  write(output);
  return takeOutput(output);
}
