import {
  parquetMetadataAsync,
  parquetReadObjects,
  parquetSchema,
  type AsyncBuffer,
  type ColumnChunk,
  type ColumnMetaData,
  type FileMetaData,
  type ParquetReadOptions,
  type SchemaTree,
} from "hyparquet";
import { FRAME_HEAD, MAX_FRAME_NUMBER } from "../../../templates/bytes/input/framed-format.js";
import { containsType, isNested, typeName, type Field } from "../../ir/types.js";
import { Failure } from "../failure.js";
import { Frames } from "../frames.js";
import {
  bytesAt,
  closeFile,
  openFile,
  type OpenFile,
  type Range,
  type RangedFile,
} from "../input/input-file.js";
import { DECODING, pagesOf, ValuePage, type CellWriting, type Page } from "./pages.js";
import type { ParquetReading } from "./reading.js";
import { membersOf, typeOfShape, type Member } from "./schema.js";
import { cellSpeller, fits, memberNamed } from "./spell.js";
import { rulesOut } from "./statistics.js";

const CHUNK_LENGTH = 120 * 1024;

function wholeBytesAt(file: OpenFile, start: number, end: number): Buffer {
  const bytes = bytesAt(file, start, Math.min(end, file.size));
  if (bytes.length < end - start) throw new Error("it ends too soon");
  return bytes;
}

function sliceable(file: OpenFile): AsyncBuffer {
  return {
    byteLength: file.size,
    slice: (start, end = file.size) => wholeBytesAt(file, start, end).buffer as ArrayBuffer,
  };
}

function fail({ path }: OpenFile, problem: string): never {
  throw new Failure(`error[file]: can't read ${path} as Parquet: ${problem}`, 1);
}

function rethrow(file: OpenFile, error: Error): never {
  throw error instanceof Failure ? error : fail(file, error.message);
}

function metadataOf(file: OpenFile): Promise<FileMetaData> {
  return parquetMetadataAsync(sliceable(file), { geoparquet: false }).catch((error: Error) =>
    rethrow(file, error),
  );
}

export async function parquetColumns(path: string, isSpark: boolean): Promise<Field[]> {
  const file = openFile(path);
  try {
    const members = membersOf(parquetSchema(await metadataOf(file)));
    return members.map(({ name, shape }) => ({ name, type: typeOfShape(shape, isSpark) }));
  } finally {
    closeFile(file);
  }
}

/** The library's own conversions lose digits of decimals and times, and keys of maps. Without annotations it makes none. */
function withoutAnnotations(metadata: FileMetaData): FileMetaData {
  const schema = metadata.schema.map((element) => {
    const { converted_type, logical_type, ...plain } = element;
    return logical_type?.type === "FLOAT16" ? element : plain;
  });
  return { ...metadata, schema };
}

/** What the row groups of one file share. */
interface Opened {
  readonly file: OpenFile;
  /** It has no annotations, and nor has `schema`. */
  readonly metadata: FileMetaData;
  readonly schema: SchemaTree;
  /** The wanted columns that the file has, by its names for them. */
  readonly columns: readonly (CellWriting & Member)[];
}

/** A row group. Its range counts the work of reading it, and is not where it lies in the file. */
interface Group extends Range {
  readonly chunks: readonly ColumnChunk[];
  readonly firstRow: number;
  readonly count: number;
  readonly isRuledOut: boolean;
}

/** Each wanted column's pages in a row group. A nested column is assembled whole, as one page. */
async function pagesIn(
  { file, metadata, schema, columns }: Opened,
  { chunks, firstRow, count }: Group,
): Promise<Iterator<Page>[]> {
  const nested = columns.filter(({ shape }) => shape.kind !== "scalar").map(({ name }) => name);
  const options = { ...DECODING, file: sliceable(file), metadata, columns: [...new Set(nested)] };
  const rows =
    nested.length > 0
      ? await parquetReadObjects({
          ...(options as ParquetReadOptions),
          rowStart: firstRow,
          rowEnd: firstRow + count,
        })
      : [];
  return columns.map((column) => {
    const { name } = column;
    if (nested.includes(name))
      return [
        new ValuePage(
          rows.map((row): unknown => row[name]),
          column,
        ),
      ].values();
    const { meta_data: own, file_path } = chunks.find((chunk) => nameOf(chunk) === name) ?? {};
    if (!own || file_path) throw new Error(`a row group lacks the column ${name}`);
    const { start, end } = placeOf(own);
    const bytes = wholeBytesAt(file, start, end);
    return pagesOf(
      bytes,
      own,
      [schema, schema.children.find(({ element }) => element.name === name)!],
      column,
    );
  });
}

function placeOf({ dictionary_page_offset, data_page_offset, total_compressed_size }: ColumnMetaData): Range {
  const start = Number(dictionary_page_offset || data_page_offset);
  return { start, end: start + Number(total_compressed_size) };
}

function nameOf({ meta_data }: ColumnChunk): string | undefined {
  return meta_data?.path_in_schema[0];
}

/** Writes up to `most` rows, and gives how many that were. */
function addRows(frames: Frames, pages: readonly Page[], most: number): number {
  let count = 0;
  for (; count < most && frames.length < CHUNK_LENGTH; count++) {
    frames.startRecord();
    for (let i = 0; i < pages.length; i++) pages[i]!.addNext(frames);
    frames.endRecord();
  }
  return count;
}

function* rowChunks(
  frames: Frames,
  columns: readonly Iterator<Page>[],
  count: number,
): Generator<Uint8Array> {
  const pages: Page[] = [];
  /** The row before which each column's page ends. */
  const ends = columns.map(() => 0);
  for (let row = 0; row < count;) {
    for (const [i, column] of columns.entries())
      while (ends[i] === row) {
        const next = column.next();
        if (next.done) throw new Error("a column has fewer values than its row group has rows");
        pages[i] = next.value;
        ends[i] += next.value.count;
      }
    row += addRows(frames, pages, Math.min(count, ...ends) - row);
    yield frames.take();
  }
}

async function* chunksOf(opened: Opened, groups: readonly Group[]): AsyncGenerator<Uint8Array> {
  const frames = new Frames();
  try {
    for (const group of groups) {
      if (!group.isRuledOut) {
        yield* rowChunks(frames, await pagesIn(opened, group), group.count);
        continue;
      }
      // These keep the number that an error gives for a later row.
      for (let left = group.count; left > 0; left -= MAX_FRAME_NUMBER) {
        frames.startRecord();
        frames.endRecord(Math.min(left, MAX_FRAME_NUMBER));
      }
      yield frames.take();
    }
  } catch (error) {
    rethrow(opened.file, error as Error);
  }
}

export interface ParquetFile extends RangedFile {
  /** Each with the bytes of the file that reading it takes. */
  rowGroups(): (Range & { readonly pieces: Range[] })[];
}

/** The file as records for `framedFormat`. It must have one of its table's columns. */
export async function parquetRanges(
  file: OpenFile,
  { fields, wanted, comparisons }: ParquetReading,
): Promise<ParquetFile> {
  const annotated = await metadataOf(file);
  const members = membersOf(parquetSchema(annotated));
  if (fields.length > 0 && !fields.some(({ name }) => memberNamed(members, name)))
    fail(file, `it has none of its table's columns, but ${members.map(({ name }) => name).join(", ")}`);
  const columns = fields.flatMap(({ name, type }, column) => {
    const member = wanted.includes(name) && memberNamed(members, name);
    if (!member) return [];
    if (containsType(type, (inner) => inner.kind === "map" && isNested(inner.key)))
      fail(file, `its column \`${member.name}\` has a map with nested keys; leave it out`);
    if (!fits(member.shape, type))
      fail(
        file,
        `its column \`${member.name}\` is ${typeName(typeOfShape(member.shape, false))}, not ${typeName(type)}`,
      );
    return { ...member, column, spell: cellSpeller(member.shape, type) };
  });
  const metadata = withoutAnnotations(annotated);
  const opened = { file, metadata, schema: parquetSchema(metadata), columns };

  const groups: Group[] = [];
  let [size, firstRow] = [0, 0];
  for (const group of annotated.row_groups.filter(({ num_rows }) => num_rows > 0)) {
    const count = Number(group.num_rows);
    const chunks = group.columns.filter((chunk) => columns.some(({ name }) => name === nameOf(chunk)));
    const isRuledOut = comparisons.some((comparison) => rulesOut(group, members, comparison));
    const work = chunks.reduce(
      (sum, { meta_data }) => sum + Number(meta_data!.total_uncompressed_size) + count * FRAME_HEAD,
      count * FRAME_HEAD,
    );
    groups.push({ start: size, end: (size += isRuledOut ? 1 : work), chunks, firstRow, count, isRuledOut });
    firstRow += count;
  }
  return {
    size,
    head: () => new Uint8Array(0),
    cut: () => groups.map(({ start, end }) => ({ start, end })),
    rowGroups: () =>
      groups.map(({ start, end, chunks, isRuledOut }) => ({
        start,
        end,
        pieces: isRuledOut ? [] : chunks.map(({ meta_data }) => placeOf(meta_data!)),
      })),
    read: ({ start, end }) =>
      chunksOf(
        opened,
        groups.filter((group) => group.start >= start && group.start < end),
      ),
  };
}
