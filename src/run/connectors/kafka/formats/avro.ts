import { failRow, RowError } from "../../../../../templates/row-error.js";
import type { Retry } from "../client/retry.js";
import { failKafka } from "../failure.js";
import { loadAvro, type AvroLibrary } from "../libraries.js";
import type { AvroFormat, MessageField } from "../table.js";
import { defaultValue } from "./avro-defaults.js";
import { recordReader, type Expected } from "./avro-reading.js";
import { deriveSchema } from "./avro-schema.js";
import { findField, parseSchema, type ParsedSchema } from "./avro-types.js";
import { recordWriter } from "./avro-writing.js";
import type { Decode, Decoder, Encode } from "./codec.js";
import { registryClient, type Registered } from "./registry.js";

/** In Confluent's framing a zero byte and the id of a schema come before the Avro. */
const FRAME_SIZE = 5;

function schemaIdOf(bytes: Buffer | null): number | undefined {
  return bytes && bytes.length >= FRAME_SIZE && bytes[0] === 0 ? bytes.readInt32BE(1) : undefined;
}

export async function avroDecoder(
  { schema, registry }: AvroFormat,
  fields: readonly MessageField[],
  retry: Retry,
): Promise<Decoder> {
  const avro = await loadAvro();
  if (!registry) {
    const parsed = fitting(() => parseSchema(avro, deriveSchema(fields)));
    return { decode: decoderOf(parsed, fields, undefined) };
  }
  const expected =
    schema === undefined ? undefined : fitting(() => expectedOf(parseSchema(avro, schema), fields));
  const client = registryClient(registry, retry);
  const decoders = new Map<number, Decode>();
  return {
    async prepare(parts) {
      for (const part of parts) {
        const id = schemaIdOf(part);
        if (id !== undefined && !decoders.has(id))
          decoders.set(id, registeredDecoder(avro, id, await client.schema(id), fields, expected));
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

/** Throws if a default of a column is faulty, so that this is not taken for a fault of the messages. */
function expectedOf(schema: ParsedSchema, fields: readonly MessageField[]): Expected {
  for (const { name, default: json } of schema.shapeOf(schema.root).fields!)
    if (json !== undefined && fields.some((field) => field.name === name))
      defaultValue(schema, findField(schema.root, name)!.type, json);
  return { schema, type: schema.root };
}

function registeredDecoder(
  avro: AvroLibrary,
  id: number,
  registered: Registered | undefined,
  fields: readonly MessageField[],
  expected: Expected | undefined,
): Decode {
  if (!registered) return () => failRow(`the registry has no schema ${id}`);
  try {
    return decoderOf(parseSchema(avro, registered.text, registered.references), fields, expected);
  } catch (error) {
    return () => failRow(`the schema ${id} can't be read as Avro: ${(error as Error).message}`);
  }
}

function decoderOf(
  schema: ParsedSchema,
  fields: readonly MessageField[],
  expected: Expected | undefined,
): Decode {
  const read = recordReader(schema, schema.root, fields, expected);
  return (bytes) => {
    try {
      return read(schema.root.fromBuffer(bytes));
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
