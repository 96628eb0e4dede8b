import { failRow } from "../../../../../templates/row-error.js";
import { typeName, type SqlType } from "../../../../ir/types.js";
import { scalarCell } from "../../../frames.js";
import type { MessageField, RawFormat } from "../table.js";
import { checkedUtf8, type Decode, type Encode } from "./codec.js";

/** A type of a fixed size, in big-endian order. */
interface Fixed {
  readonly size: number;
  read(bytes: Buffer): number | bigint | boolean;
  write(bytes: Buffer, text: string): void;
}

const integer = (size: number): Fixed => ({
  size,
  read: (bytes) => bytes.readIntBE(0, size),
  write: (bytes, text) => bytes.writeIntBE(Number(text), 0, size),
});

const FIXED: Partial<Record<SqlType["kind"], Fixed>> = {
  boolean: {
    size: 1,
    read: (bytes) => bytes[0] !== 0,
    write: (bytes, text) => bytes.writeUInt8(Number(text === "true")),
  },
  tinyint: integer(1),
  smallint: integer(2),
  int: integer(4),
  bigint: {
    size: 8,
    read: (bytes) => bytes.readBigInt64BE(),
    write: (bytes, text) => bytes.writeBigInt64BE(BigInt(text)),
  },
  float: {
    size: 4,
    read: (bytes) => bytes.readFloatBE(),
    write: (bytes, text) => bytes.writeFloatBE(Number(text)),
  },
  double: {
    size: 8,
    read: (bytes) => bytes.readDoubleBE(),
    write: (bytes, text) => bytes.writeDoubleBE(Number(text)),
  },
};

export function rawDecoder({ isLittleEndian }: RawFormat, { column, type }: MessageField): Decode {
  const fixed = FIXED[type.kind];
  return (bytes) => {
    if (!fixed) return [type.kind === "bytes" ? bytes.toString("base64") : checkedUtf8(bytes)];
    if (bytes.length !== fixed.size)
      failRow(`a raw ${typeName(type)} takes ${fixed.size} bytes, not ${bytes.length}`, column);
    return [scalarCell(fixed.read(isLittleEndian ? Buffer.from(bytes).reverse() : bytes))];
  };
}

export function rawEncoder({ isLittleEndian }: RawFormat, { type }: MessageField): Encode {
  const fixed = FIXED[type.kind];
  return ([value = null]) => {
    if (value === null) return null;
    const text = value as string;
    if (!fixed) return Buffer.from(text, type.kind === "bytes" ? "base64" : "utf8");
    const bytes = Buffer.alloc(fixed.size);
    fixed.write(bytes, text);
    return isLittleEndian ? bytes.reverse() : bytes;
  };
}
