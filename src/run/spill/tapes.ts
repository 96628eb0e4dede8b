// State goes to disk as records of packed values. They lie in blocks, and a tape is the blocks of one sequence:
//
//   block    where its records end, whether they have surrogates, the records, their references
//   record   the length of its fields, its hash, the fields
import {
  copyValues,
  createPacked,
  packDouble,
  packReference,
  packScalar,
  reservePacked,
  type Packed,
} from "../../../templates/state/packing.js";
import { sizeOfValue } from "./sizes.js";
import type { TemporaryFile } from "./temporary-file.js";

const HEADER = 8;
/** A record is known by the place of its first field. */
export const FIRST_RECORD = 2 * HEADER;

export interface Tape {
  readonly file: TemporaryFile;
  readonly blockSize: number;
  /** The offset and the length of each block in the file. */
  readonly extents: number[];
  /** The block that is being written, and its last record. */
  block: Packed;
  record: number;
  /** How many of that block's references have been sized, and their size. */
  sizedCount: number;
  referenceSize: number;
  /** What the records take in memory: all of them, and those of the largest block. */
  size: number;
  largestBlock: number;
  count: number;
}

export function createTape(file: TemporaryFile, blockSize: number): Tape {
  return {
    file,
    blockSize,
    extents: [],
    block: emptyBlock(),
    record: 0,
    sizedCount: 0,
    referenceSize: 0,
    size: 0,
    largestBlock: 0,
    count: 0,
  };
}

function emptyBlock(): Packed {
  const block = createPacked();
  block.end = HEADER;
  return block;
}

/** Gives the buffer into which its fields are packed next. */
export function startRecord(tape: Tape, hash = 0): Packed {
  const { block } = tape;
  tape.record = block.end = reservePacked(block, HEADER) + HEADER;
  block.view.setInt32(tape.record - 4, hash, true);
  return block;
}

export function endRecord(tape: Tape): void {
  const { block, record } = tape;
  block.view.setInt32(record - HEADER, block.end - record, true);
  tape.count++;
  while (tape.sizedCount < block.references.length)
    tape.referenceSize += sizeOfValue(block.references[tape.sizedCount++]);
  if (block.end + tape.referenceSize >= tape.blockSize) endBlock(tape);
}

export function endOfRecord({ view }: Packed, record: number): number {
  return record + view.getInt32(record - HEADER, true);
}

export function hashOfRecord({ view }: Packed, record: number): number {
  return view.getInt32(record - 4, true);
}

/** After a block's last record, this is past its `end`. */
export function nextRecord(block: Packed, record: number): number {
  return endOfRecord(block, record) + HEADER;
}

export function copyRecord(tape: Tape, from: Packed, record: number): void {
  copyValues(startRecord(tape, hashOfRecord(from, record)), from, record, endOfRecord(from, record));
  endRecord(tape);
}

/** Packs anything that `unpackValue` is to give back exactly. */
export function packAny(packed: Packed, value: unknown): void {
  if (typeof value === "object" || value === undefined) packReference(packed, value);
  else if (Object.is(value, -0)) packDouble(packed, -0);
  else packScalar(packed, value);
}

export function endBlock(tape: Tape): void {
  const { block, file } = tape;
  if (block.end === HEADER) return;
  const offset = file.size;
  block.view.setInt32(0, block.end, true);
  block.view.setInt32(4, Number(block.hasSurrogates), true);
  file.append(block.bytes.subarray(0, block.end));
  if (block.references.length > 0) file.append(encodeReferences(block.references));
  tape.extents.push(offset, file.size - offset);
  tape.size += block.end + tape.referenceSize;
  tape.largestBlock = Math.max(tape.largestBlock, block.end + tape.referenceSize);
  clearBlock(tape);
}

export function clearBlock(tape: Tape): void {
  tape.block.end = HEADER;
  tape.block.references = [];
  tape.sizedCount = tape.referenceSize = 0;
}

/** Call it after the last record. */
export function endTape(tape: Tape): Tape {
  endBlock(tape);
  tape.block = emptyBlock();
  return tape;
}

/** JSON is several times quicker for a few strings, which is what a join reads for each row. */
function encodeReferences(references: unknown[]): Uint8Array {
  const areTexts = references.every((each) => typeof each === "string");
  return areTexts
    ? Buffer.from(JSON.stringify(references))
    : process.getBuiltinModule("node:v8").serialize(references);
}

function decodeReferences({ bytes }: Packed, start: number, end: number): unknown[] {
  const encoded = Buffer.from(bytes.buffer, bytes.byteOffset + start, end - start);
  const isJson = encoded[0] === "[".charCodeAt(0);
  if (isJson) return JSON.parse(encoded.toString()) as unknown[];
  // A BINARY comes back as a view of the bytes that it was read from.
  return process.getBuiltinModule("node:v8").deserialize(Buffer.from(encoded)) as unknown[];
}

/** Reads a block over whatever `block` held. */
export function readBlock(block: Packed, file: TemporaryFile, offset: number, length: number): void {
  block.end = 0;
  reservePacked(block, length);
  file.read(block.bytes, length, offset);
  block.end = block.view.getInt32(0, true);
  block.hasSurrogates = block.bytes[4] === 1;
  if (length > block.end) block.references = decodeReferences(block, block.end, length);
  else if (block.references.length > 0) block.references = [];
}

/** Each block is only lent. */
export function* blocksOf({ file, extents }: Tape): Generator<Packed, void> {
  const block = createPacked();
  for (let i = 0; i < extents.length; i += 2) {
    readBlock(block, file, extents[i]!, extents[i + 1]!);
    yield block;
  }
}

/** `afterBlock` comes before the records of a block are overwritten. */
export function eachRecord(
  tape: Tape,
  take: (block: Packed, record: number) => void,
  afterBlock?: () => void,
): void {
  for (const block of blocksOf(tape)) {
    for (let record = FIRST_RECORD; record <= block.end; record = nextRecord(block, record))
      take(block, record);
    afterBlock?.();
  }
}
