// Under `run`, an operator hands its state to the option `spill`, which moves it to disk when it is too large:
//
//   const spilled = options.spill?.sort(sortedRows);
//   ...
//   if (spilled && --spilled.watch.rowsToCheck < 0) spilled.watch.check();
//   startRow(sortedRows);
//   ...
//   for (const sorted of spilled?.read() ?? sortedRowsOf(sortedRows))
import { member, ts, type Fragment, type Name } from "../../code/fragment.js";
import { OPTIONS } from "../../code/options.js";
import type { Scope } from "../../code/scope.js";
import { declare, ifThen } from "../../code/statement.js";
import { all, ALWAYS, truthOf, type Test } from "../../code/test.js";
import { invoke } from "../../functions/shorthand.js";
import type { Flow } from "../operators/flow.js";

export interface Spilled {
  /** Its value is undefined where the caller lets nothing spill. */
  readonly name: Name;
  /** Declares it, once the state has been declared. `kind` is a method of `Spill`. */
  open(kind: "sort" | "groups" | "distinct" | "over" | "buildSide", ...state: (Fragment | undefined)[]): void;
  /** Goes before anything of a row is packed. */
  watch(scope: Scope, isSafe?: Test): void;
}

const MAY_SPILL = "may spill";

export function allowSpilling(state: Scope): void {
  state.once(MAY_SPILL, () => true);
}

/** Undefined in a module. */
export function spilledState({ state }: Flow): Spilled | undefined {
  if (!state.recall(MAY_SPILL)) return undefined;
  const name = state.name("spilled");
  return {
    name,
    open(kind, ...parts) {
      const call = invoke(member(ts`${OPTIONS}.spill`, kind), ...parts);
      state.add(declare("const", name, { value: ts`${OPTIONS}.spill && ${call}` }));
    },
    watch(scope, isSafe = ALWAYS) {
      const isDue = all([truthOf(ts`(${name} && --${name}.watch.rowsToCheck < 0)`), isSafe]);
      scope.add(ifThen(isDue, ts`${name}.watch.check();`));
    },
  };
}

/** What an operator loops over: what comes back from disk, if any went there. */
export function orSpilled(spilled: Spilled | undefined, inMemory: Fragment): Fragment {
  return spilled ? ts`${spilled.name}?.read() ?? ${inMemory}` : inMemory;
}
