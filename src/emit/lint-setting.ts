/**
 * `cells[i]!` is needed under `noUncheckedIndexedAccess`, and reported as needless without it. This sets the rule, since
 * an `eslint-disable` would itself be reported wherever the rule has nothing to say.
 */
export const LINT_SETTING = "/* eslint @typescript-eslint/no-unnecessary-type-assertion: off */";
