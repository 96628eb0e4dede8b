import type { Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import type { ValueForms } from "../../code/value-forms.js";

/** Where values pass between a query and the user's code. */
export interface Boundary {
  readonly scope: Scope;
  /** Names the place in a run-time error. */
  readonly where: Fragment;
  readonly forms: ValueForms;
}
