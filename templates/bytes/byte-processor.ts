import { combineTables, failEnded, onlyOnce, type Processor, type TableProcessor } from "../processor.js";
import { asBytes, showGiven } from "../row-input.js";
import type { Reader, ReadOptions } from "./input/reader.js";
import { releaseMemory, type Memory } from "./memory.js";
import { flushOutput, type OutputBuffer } from "./output/output.js";

export type Chunk = Uint8Array | ArrayBuffer;

export interface ByteOptions<Row = unknown> extends ReadOptions {
  /** Saves a copy of the output: each chunk is valid only until `write` returns. */
  lendChunks?: boolean | undefined;
  /** Takes each result as a typed row, which is then not written. */
  emit?: ((row: Row) => void) | undefined;
}

export interface ByteProcessor extends Processor<Chunk> {
  /** Marks the end of one file of several. The next has its own header and line numbers. */
  nextFile(): void;
}

export interface TableByteProcessor<Table extends string> extends TableProcessor<Record<Table, Chunk>> {
  nextFile(table: Table): void;
}

export function takeChunk(chunk: unknown): Uint8Array {
  const bytes = chunk instanceof Uint8Array ? chunk : asBytes(chunk);
  if (bytes) return bytes;
  const given = typeof chunk === "string" ? "a string; encode it with a TextEncoder" : showGiven(chunk);
  throw new TypeError(`Expected a Uint8Array or an ArrayBuffer, not ${given}`);
}

/** Runs `action`, and writes the rows that it finished even if it then fails. */
function flushing(output: OutputBuffer, action: () => void): void {
  try {
    action();
  } finally {
    for (const handOn of output.afterPush) handOn();
    flushOutput(output);
  }
}

export function byteProcessor(
  reader: Reader | undefined,
  output: OutputBuffer,
  finish?: () => void,
): ByteProcessor {
  return {
    push: (chunk) => flushing(output, () => reader?.push(takeChunk(chunk))),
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
  const combined = combineTables<Record<Table, Chunk>>(tables, () => flushing(output, () => finish?.()));
  return { ...combined, nextFile: (table) => tables[table].nextFile() };
}

/**
 * A byte processor as a caller gets it. Its callbacks run while the input lies in `memory`, so they can't call it, except
 * to end it afterwards. Once all of its `tables` have ended, the memory goes to the next processor.
 */
export function guarded<Made extends { end(): void }>(
  memory: Memory,
  processor: Made,
  tables?: string[],
): Made {
  const methods = processor as unknown as Record<string, ((...args: unknown[]) => void) | undefined>;
  const open = new Set<unknown>(tables ?? [undefined]);
  const ending: unknown[] = [];
  let isBusy = false;

  function inTurn(name: string, args: unknown[]): void {
    if (isBusy)
      throw new Error(
        `\`${name}\` can't be called from inside the processor's \`write\`, \`emit\` or \`onError\``,
      );
    isBusy = true;
    try {
      methods[name]!(...args);
    } finally {
      isBusy = false;
    }
    if (ending.length > 0) end(ending.shift());
  }

  function end(table?: unknown): void {
    if (isBusy) return void ending.push(table);
    if (open.size === 0) return;
    if (tables && table !== undefined) open.delete(table);
    else open.clear();
    const isLast = open.size === 0;
    inTurn("end", [table]);
    if (isLast) releaseMemory(memory);
  }

  const acting = ["push", "nextFile", "advanceWatermark", "tick"].filter((name) => name in methods);
  const checked = acting.map((name) => [
    name,
    (...args: unknown[]): void => {
      if (open.size > 0) inTurn(name, args);
      else if (name === "push") failEnded();
    },
  ]);
  return { ...processor, ...(Object.fromEntries(checked) as object), end };
}
