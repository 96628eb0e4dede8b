import { failRow, RowError } from "../../../../../templates/row-error.js";
import { failKafka } from "../failure.js";
import { loadAvro, type AvroLibrary } from "../libraries.js";
import { registryClient } from "../registry.js";
import type { Retry } from "../retry.js";
import type { AvroFormat, MessageField } from "../table.js";
import { recordReader } from "./avro-reading.js";
import { deriveSchema } from "./avro-schema.js";
import { parseSchema, type ParsedSchema } from "./avro-types.js";
import { recordWriter } from "./avro-writing.js";
import { membersOf, type Decode, type Decoder, type Encode } from "./codec.js";

/** In Confluent's framing a zero byte and the id of a schema come before the Avro. */
const FRAME_SIZE = 5;

function schemaIdOf(bytes: Buffer | null): number | undefined {
  return bytes && bytes.length >= FRAME_SIZE && bytes[0] === 0 ? bytes.readInt32BE(1) : undefined;
}

export async function avroDecoder(
  { registry }: AvroFormat,
  fields: readonly MessageField[],
  retry: Retry,
): Promise<Decoder> {
  const avro = await loadAvro();
  if (!registry) {
    const parsed = fitting(() => parseSchema(avro, deriveSchema(fields)));
    return { decode: decoderOf(parsed, fields) };
  }
  const client = registryClient(registry, retry);
  const decoders = new Map<number, Decode>();
  return {
    async prepare(parts) {
      for (const part of parts) {
        const id = schemaIdOf(part);
        if (id !== undefined && !decoders.has(id))
          decoders.set(id, registeredDecoder(avro, id, await client.schema(id), fields));
      }
    },
    decode(bytes) {
      const id =
        schemaIdOf(bytes) ??
        failRow("the message does not start as avro-confluent does, with a zero byte and a schema id");
      return decoders.get(id)!(bytes.subarray(FRAME_SIZE));
    },
  };
}

function registeredDecoder(
  avro: AvroLibrary,
  id: number,
  text: string | undefined,
  fields: readonly MessageField[],
): Decode {
  if (text === undefined) return () => failRow(`the registry has no schema ${id}`);
  try {
    return decoderOf(parseSchema(avro, text), fields);
  } catch (error) {
    return () => failRow(`the schema ${id} can't be read as Avro: ${(error as Error).message}`);
  }
}

function decoderOf(schema: ParsedSchema, fields: readonly MessageField[]): Decode {
  const read = recordReader(schema, schema.root, fields);
  const members = membersOf(fields);
  return (bytes) => {
    try {
      return members(read(schema.root.fromBuffer(bytes)));
    } catch (error) {
      if (error instanceof RowError) throw error;
      return failRow(`the message is not Avro of its schema: ${(error as Error).message}`);
    }
  };
}

/** Registers the schema under `subject`, unless the DDL names another. */
export async function avroEncoder(
  { schema, registry }: AvroFormat,
  fields: readonly MessageField[],
  subject: string,
  retry: Retry,
): Promise<Encode> {
  const avro = await loadAvro();
  const text = schema ?? deriveSchema(fields);
  const parsed = fitting(() => parseSchema(avro, text));
  const write = fitting(() => recordWriter(parsed, parsed.root, fields));
  if (!registry) return (values) => parsed.root.toBuffer(write(values));
  const frame = Buffer.alloc(FRAME_SIZE);
  frame.writeInt32BE(await registryClient(registry, retry).register(registry.subject ?? subject, text), 1);
  return (values) => Buffer.concat([frame, parsed.root.toBuffer(write(values))]);
}

function fitting<Result>(build: () => Result): Result {
  try {
    return build();
  } catch (error) {
    return failKafka(`the table doesn't fit its Avro schema: ${(error as Error).message}`);
  }
}
