import type { Grouping } from "../../../templates/state/grouping.js";
import type { KeyBatch } from "../../../templates/state/key-batch.js";
import type { KeyedTable } from "../../../templates/state/keyed-table.js";
import type { RowLists } from "../../../templates/state/row-lists.js";
import type { TopRows } from "../../../templates/state/top-rows.js";
import { Failure } from "../failure.js";
import type { CreateProcessor } from "../load.js";
import type { Streams } from "../streams.js";
import { createBudget } from "./budget.js";
import { spillDistinct, type SpilledDistinct } from "./distinct.js";
import { spillGroups, type SpilledGroups } from "./groups.js";
import { spillBuildSide, type OuterSide, type SpilledBuildSide } from "./join.js";
import { spillOver, type SpilledLists } from "./list-order.js";
import { spillSort, type SpilledSort } from "./sort.js";

/** The option `spill` of a processor that `run` has compiled. Each of its operators hands its state to one of these. */
interface Spill {
  sort(lists: RowLists, top?: TopRows): SpilledSort;
  groups(grouping: Grouping): SpilledGroups;
  distinct(table: KeyedTable<unknown[]>, batch?: KeyBatch<unknown>): SpilledDistinct;
  over(lists: RowLists, callCount: number, top?: TopRows): SpilledLists;
  buildSide(lists: RowLists, outer?: OuterSide): SpilledBuildSide;
}

interface Spilling {
  /** Gives processors whose state spills. */
  around(create: CreateProcessor): CreateProcessor;
  /** Call it between two pushes. */
  check(): void;
  close(): void;
}

/** Keeps a statement's state within `limit` bytes of memory. */
export function startSpilling(limit: number, { killably = (action) => action() }: Streams): Spilling {
  const budget = createBudget(limit);
  const spill: Spill = {
    sort: (lists, top) => spillSort(budget, lists, top),
    groups: (grouping) => spillGroups(budget, grouping),
    distinct: (table, batch) => spillDistinct(budget, table, batch),
    over: (lists, callCount, top) => spillOver(budget, lists, callCount, top),
    buildSide: (lists, outer) => spillBuildSide(budget, lists, outer),
  };
  return {
    around: (create) => (write, options) => {
      const processor = create(write, Object.assign({ spill }, options));
      const end = (table?: string): void => processor.end(table);
      return {
        ...processor,
        end: (table?: string) =>
          budget.hasSpilled ? killably(() => interruptibly(() => end(table))) : end(table),
      };
    },
    check: budget.check,
    close: budget.close,
  };
}

/** Reading back all that was spilled is one call, which can take minutes. No handler of a signal runs during a call. */
function interruptibly(action: () => void): void {
  try {
    process.getBuiltinModule("node:vm").runInNewContext("action()", { action }, { breakOnSigint: true });
  } catch (error) {
    const isInterrupted = (error as NodeJS.ErrnoException).code === "ERR_SCRIPT_EXECUTION_INTERRUPTED";
    throw isInterrupted ? new Failure("interrupted", 130) : error;
  }
}
