import type { Cell } from "../../frames.js";
import type { Connector } from "../connector.js";
import { generatorOf } from "../generated-values.js";
import { pacedRows } from "../paced-rows.js";
import type { DatagenScalar, DatagenTable } from "./table.js";

export const datagen: Connector<DatagenTable> = {
  openSource: ({ table, origin }, _, signal) => ({
    parts: [
      {
        name: table,
        chunks: pacedRows(generatorOf(origin.table.row, scalarGenerator, Math.random), origin.table, signal),
      },
    ],
  }),
};

function below(count: number): number {
  return Math.floor(Math.random() * count);
}

function hexDigits(length: number): string {
  let digits = "";
  while (digits.length < length)
    digits += below(2 ** 28)
      .toString(16)
      .padStart(7, "0");
  return digits.slice(0, length);
}

function scalarGenerator(value: DatagenScalar): () => Cell {
  switch (value.kind) {
    case "null":
      return () => null;
    case "boolean":
      return () => `${Math.random() < 0.5}`;
    case "sequence": {
      let next = BigInt(value.start);
      return () => `${next++}`;
    }
    case "integer": {
      const min = BigInt(value.min);
      const count = BigInt(value.max) - min + 1n;
      const draw =
        count <= 2 ** 32 ? () => BigInt(below(Number(count))) : () => BigInt(`0x${hexDigits(28)}`) % count;
      return () => `${min + draw()}`;
    }
    case "number":
      return () => {
        const share = Math.random();
        const number = value.min * (1 - share) + value.max * share;
        return value.scale === undefined ? `${number}` : number.toFixed(value.scale);
      };
    case "string":
    case "bytes":
      return () => {
        const length = value.varies ? Math.min(value.length, 1 + below(value.length)) : value.length;
        return value.kind === "string"
          ? hexDigits(length)
          : Buffer.from(hexDigits(2 * length), "hex").toString("base64");
      };
    case "date":
    case "time":
    case "timestamp": {
      const [start, end] = { date: [0, 10], time: [11, 23], timestamp: [0, 23] }[value.kind];
      return () => new Date(Date.now() - below(value.maxPast)).toISOString().slice(start, end);
    }
  }
}
