import { literal, type Branch, type Expression } from "../../ir/expression.js";
import { BOOLEAN, NULL, nullable } from "../../ir/types.js";
import { unify } from "../coercion.js";
import type { CallSite } from "../definition.js";
import { equals } from "../operators/comparison.js";
import { isNotNull } from "../operators/logic.js";
import { ANY, repeated } from "../parameters.js";
import { macro } from "../scalar.js";

/** A CASE, with its results brought to one type. */
export function caseOf(
  branches: readonly Branch[],
  otherwise: Expression | undefined,
  what: string,
  site: CallSite,
): Expression {
  const { args, type } = unify(
    [...branches.map((branch) => branch.then), otherwise ?? literal(null, NULL, site.span)],
    what,
    site,
  );
  return {
    kind: "case",
    branches: branches.map(({ when }, i) => ({ when, then: args[i]! })),
    otherwise: args.at(-1)!,
    type,
    span: site.span,
  };
}

function firstPresent(values: readonly Expression[], what: string, site: CallSite): Expression {
  const { args, type } = unify(values, what, site);
  if (args.length === 1) return args[0]!;
  const branches = args.slice(0, -1).map((then) => ({ when: isNotNull.resolve([then], site), then }));
  const result = nullable(
    type,
    args.every((arg) => arg.type.nullable),
  );
  return { kind: "case", branches, otherwise: args.at(-1)!, type: result, span: site.span };
}

export const coalesce = macro({
  name: "COALESCE",
  summary: "The first value that is not NULL. Later ones are not evaluated.",
  examples: [["COALESCE(CAST(NULL AS INT), 2, 3)", "2"]],
  parameters: { value: repeated(ANY) },
  expand: ({ value }, site) => firstPresent(value, "COALESCE", site),
});

export const ifNull = macro({
  name: "IFNULL",
  aliases: ["NVL"],
  summary: "`value`, or `replacement` where that is NULL.",
  examples: [["IFNULL(KEYVALUE('a=1', ';', '=', 'b'), '-')", '"-"']],
  parameters: { value: ANY, replacement: ANY },
  expand: ({ value, replacement }, site) => firstPresent([value, replacement], "IFNULL", site),
});

export const nullIf = macro({
  name: "NULLIF",
  summary: "NULL if the two are equal, else `value`.",
  examples: [["NULLIF('-', '-')", "null"]],
  parameters: { value: ANY, other: ANY },
  expand: ({ value, other }, site) =>
    caseOf(
      [{ when: equals.resolve([value, other], site), then: literal(null, NULL, site.span) }],
      value,
      "NULLIF",
      site,
    ),
});

export const ifThenElse = macro({
  name: "IF",
  summary: "`then` where `condition` is TRUE, else `otherwise`.",
  examples: [["IF(1 > 2, 'yes', 'no')", '"no"']],
  parameters: { condition: BOOLEAN, then: ANY, otherwise: ANY },
  expand: ({ condition, then, otherwise }, site) =>
    caseOf([{ when: condition, then }], otherwise, "IF", site),
});
