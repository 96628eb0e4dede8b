// A sort writes what it holds as a sorted run whenever it is full, and merges the runs at the end.
import { copyValues } from "../../../templates/state/packing.js";
import { clearLists } from "../../../templates/state/partial-state.js";
import { clearRows, copyFieldsOf, startRow, type RowLists } from "../../../templates/state/row-lists.js";
import { sortedRowsOf } from "../../../templates/state/sort.js";
import { cutLists, type TopRows } from "../../../templates/state/top-rows.js";
import type { Account, Budget, Watch } from "./budget.js";
import { listSizer } from "./sizes.js";
import { sortedRuns, type SortedRuns } from "./sorted-runs.js";
import { endOfRecord, endRecord, startRecord } from "./tapes.js";

export interface SpilledSort {
  readonly watch: Watch;
  /** Stands in for `sortedRowsOf`, unless all rows are in memory. */
  read(): Iterable<number> | undefined;
}

export function spillSort(budget: Budget, lists: RowLists, top?: TopRows): SpilledSort {
  const account = budget.open({ size: listSizer(lists), spill });
  const runs = sortedRuns(account, lists.order);

  function spill(): void {
    runs.add((tape) => {
      for (const row of sortedRowsOf(top ? cutLists(top) : lists)) {
        copyFieldsOf(startRecord(tape), lists, row, lists.fields.length);
        endRecord(tape);
      }
    });
    clearLists(lists, top);
  }

  return {
    watch: account.watch,
    read() {
      if (account.endFilling() && account.hasSpilled) spill();
      return account.hasSpilled ? mergedRows(account, runs, lists) : undefined;
    },
  };
}

/** Each row comes back into `lists`, where the operator's code reads it. */
function* mergedRows({ blockSize }: Account, runs: SortedRuns, lists: RowLists): Generator<number> {
  const next = runs.merge();
  for (let cursor; (cursor = next());) {
    if (lists.end > blockSize || lists.references.length > 0) clearRows(lists);
    startRow(lists);
    copyValues(lists, cursor.block, cursor.record, endOfRecord(cursor.block, cursor.record));
    yield lists.row;
  }
}
