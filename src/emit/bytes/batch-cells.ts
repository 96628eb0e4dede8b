import type { Fragment } from "../../code/fragment.js";
import { sketch } from "../../code/print.js";
import type { Scope } from "../../code/scope.js";
import type { ByteSpan } from "../../code/value.js";

/** Where a span lies in the rows of a reader's batch, so that a kernel can take it from all of them at once. */
interface BatchCell {
  readonly recordFormat: Fragment;
  readonly row: Fragment;
  readonly index: number;
}

const keyOf = ({ start, end }: ByteSpan): string => `cell ${sketch(start)} ${sketch(end)}`;

export function noteCell(scope: Scope, span: ByteSpan, cell: BatchCell): void {
  scope.once(keyOf(span), () => cell);
}

/** Undefined for a span that is computed, or only part of a cell. */
export function cellOf(scope: Scope, span: ByteSpan): BatchCell | undefined {
  return scope.recall<BatchCell>(keyOf(span));
}
