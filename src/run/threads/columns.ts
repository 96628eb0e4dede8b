/** Records of one shape, field by field. Structured cloning copies a few long arrays much faster than many objects. */
export interface Columns {
  readonly length: number;
  readonly fields: readonly (readonly [name: string, values: readonly unknown[]])[];
}

type Row = Record<string, unknown>;

export function toColumns(records: readonly unknown[]): Columns {
  const rows = records as readonly Row[];
  return {
    length: rows.length,
    fields: Object.keys(rows[0] ?? {}).map((name) => [name, rows.map((row) => row[name])]),
  };
}

export function fromColumns({ length, fields }: Columns): Row[] {
  return Array.from({ length }, (_, i) => {
    const row: Row = {};
    for (const field of fields) row[field[0]] = field[1][i];
    return row;
  });
}
