import {
  sourceGroups,
  streamResults,
  type Abortable,
  type Source,
  type SourceGroups,
  type StreamTarget,
} from "../iteration.js";
import { asBytes } from "../row-input.js";
import { takeChunk, type ByteOptions, type ByteProcessor, type Chunk } from "./byte-processor.js";
import type { ReadOptions } from "./input/reader.js";

/** Chunks of bytes, or all of the bytes at once. */
export type ByteSource = Source<Chunk> | Chunk;

type CreateByteProcessor<Row, Given, Made> = (
  write: (chunk: Uint8Array) => void,
  options: Given & ByteOptions<Row>,
) => Made;

export function byteStream<Given extends ReadOptions>(
  create: CreateByteProcessor<unknown, Given, ByteProcessor>,
  options: Given,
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

/** The results of so many bytes wait for the consumer at once, however large a chunk is. */
const STREAM_STEP = 64 * 1024;

function chunksOf(source: unknown): Source<unknown> {
  return asBytes(source) ? [source] : (source as Source<unknown>);
}

function streamChunks<Row>(
  create: (emit: (row: Row) => void) => StreamTarget,
  groups: SourceGroups,
  options: Abortable,
): AsyncGenerator<Row, void, undefined> {
  function createTarget(emit: (row: Row) => void): StreamTarget {
    const target = create(emit);
    function push(table: string, chunk: unknown): Uint8Array | undefined {
      const bytes = takeChunk(chunk);
      target.push(table, bytes.subarray(0, STREAM_STEP));
      return bytes.length > STREAM_STEP ? bytes.subarray(STREAM_STEP) : undefined;
    }
    return { ...target, push };
  }
  const chunked = groups.map((group) => group.map(([table, source]) => [table, chunksOf(source)] as const));
  return streamResults(createTarget, chunked, options);
}

export function streamRecords<Row, Given extends Abortable>(
  create: CreateByteProcessor<Row, Given, ByteProcessor>,
  chunks: ByteSource,
  options: Given,
): AsyncGenerator<Row, void, undefined> {
  function createTarget(emit: (row: Row) => void): StreamTarget {
    const processor = create(() => {}, { ...options, emit });
    return { ...processor, push: (_, chunk) => processor.push(chunk as Chunk) };
  }
  return streamChunks(createTarget, [[["", chunks as Source<unknown>]]], options);
}

export function streamTableRecords<Row, Given extends Abortable>(
  create: CreateByteProcessor<Row, Given, object>,
  tables: object,
  options: Given,
  passes: readonly (readonly string[])[],
): AsyncGenerator<Row, void, undefined> {
  const createTarget = (emit: (row: Row) => void): StreamTarget =>
    create(() => {}, { ...options, emit }) as StreamTarget;
  return streamChunks(createTarget, sourceGroups(tables, passes), options);
}
