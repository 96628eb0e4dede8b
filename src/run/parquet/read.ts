import {
  parquetMetadataAsync,
  parquetReadObjects,
  parquetSchema,
  type AsyncBuffer,
  type FileMetaData,
} from "hyparquet";
import { compressors } from "hyparquet-compressors";
import type { Field } from "../../ir/types.js";
import { Failure } from "../failure.js";
import { bytesAt, closeFile, openFile, type OpenFile } from "../input/input-file.js";
import { membersOf, typeOfShape } from "./schema.js";
import { rulesOut, type Comparison } from "./statistics.js";
import { memberNamed, rowSpeller } from "./to-json.js";

const CHUNK_LENGTH = 64 * 1024;

function sliceable(file: OpenFile): AsyncBuffer {
  return {
    byteLength: file.size,
    slice(start, end = file.size) {
      const bytes = bytesAt(file, start, Math.min(end, file.size));
      if (bytes.length < end - start) throw new Error("it ends too soon");
      return bytes.buffer as ArrayBuffer;
    },
  };
}

function fail({ path }: OpenFile, problem: string): never {
  throw new Failure(`error[file]: can't read ${path} as Parquet: ${problem}`, 1);
}

function orFailure<Result>(file: OpenFile, reading: Promise<Result>): Promise<Result> {
  return reading.catch((error: Error) => {
    throw error instanceof Failure ? error : fail(file, error.message);
  });
}

function metadataOf(file: OpenFile): Promise<FileMetaData> {
  return orFailure(file, parquetMetadataAsync(sliceable(file), { geoparquet: false }));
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

/** JSON Lines of the `wanted` columns, a row group at a time. The file must have one of the table's `stored` columns. */
export async function* parquetLines(
  file: OpenFile,
  wanted: readonly Field[],
  stored: readonly string[],
  comparisons: readonly Comparison[],
): AsyncGenerator<Uint8Array> {
  const metadata = await metadataOf(file);
  const members = membersOf(parquetSchema(metadata));
  if (stored.length > 0 && !stored.some((name) => memberNamed(members, name)))
    fail(file, `it has none of its table's columns, but ${members.map(({ name }) => name).join(", ")}`);
  const spell = rowSpeller(members, wanted);
  const options = {
    file: sliceable(file),
    metadata: withoutAnnotations(metadata),
    columns: wanted.flatMap(({ name }) => memberNamed(members, name)?.name ?? []),
    compressors,
    utf8: false,
    parsers: { timestampFromNanoseconds: (nanos: bigint) => nanos },
  };
  let [rowStart, skipped] = [0, 0];
  for (const group of metadata.row_groups) {
    const count = Number(group.num_rows);
    if (comparisons.some((comparison) => rulesOut(group, members, comparison))) {
      [rowStart, skipped] = [rowStart + count, skipped + count];
      continue;
    }
    // Blank lines are no rows, and keep the number that an error gives for a later one.
    for (; skipped > 0; skipped -= Math.min(skipped, CHUNK_LENGTH))
      yield Buffer.alloc(Math.min(skipped, CHUNK_LENGTH), "\n");
    const rows =
      options.columns.length > 0 && count > 0
        ? await orFailure(file, parquetReadObjects({ ...options, rowStart, rowEnd: rowStart + count }))
        : undefined;
    rowStart += count;
    for (let row = 0; row < count;) {
      let text = "";
      for (; row < count && text.length < CHUNK_LENGTH; row++) text += `${spell(rows?.[row] ?? {})}\n`;
      yield Buffer.from(text);
    }
  }
}
