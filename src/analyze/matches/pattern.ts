import { sameName, type Dialect } from "../../dialects/dialect.js";
import { reject } from "../../ir/diagnostic.js";
import type { MatchVariable } from "../../ir/match-plan.js";
import { suggestAmong } from "../../ir/suggest.js";
import type { Identifier, PatternVariable } from "../../parse/ast.js";

export function modeOf({ least, most, isReluctant }: PatternVariable): MatchVariable["mode"] {
  return least === most || most === 1 ? undefined : isReluctant ? "reluctant" : "greedy";
}

export function placeOf(
  { name, span }: Identifier,
  pattern: readonly PatternVariable[],
  dialect: Dialect,
): number {
  const names = pattern.map((each) => each.name.name);
  const place = names.findIndex((each) => sameName(dialect, each, name));
  return place >= 0
    ? place
    : reject("unknown-column", `the pattern has no variable \`${name}\``, span, suggestAmong(name, names));
}

/** Refuses the patterns that Flink does, since it is Flink that says what a pattern matches. */
export function checkPattern(pattern: readonly PatternVariable[], dialect: Dialect): void {
  pattern.forEach((variable, place) => {
    const { name, span } = variable.name;
    const next = pattern[place + 1];
    if (placeOf(variable.name, pattern, dialect) < place)
      reject(
        "duplicate-name",
        `\`${name}\` stands twice in the pattern`,
        span,
        "define a second variable in the same way",
      );
    if (variable.isReluctant && variable.least === 0 && variable.most === 1)
      reject("unsupported", "the quantifier `??` is not supported", span, "write `?`");
    if (modeOf(variable) !== "greedy" || (next && next.least > 0)) return;
    const problem = next
      ? "an optional variable can't follow a greedy quantifier"
      : "a pattern can't end in a greedy quantifier";
    reject(
      "unsupported",
      problem,
      span,
      `add \`?\` to it, or follow it by a variable that holds where \`${name}\` does not`,
    );
  });
  if (pattern.every(({ least }) => least === 0))
    reject(
      "unsupported",
      "this pattern can match no rows at all",
      pattern[0]!.name.span,
      "make one variable required",
    );
}
