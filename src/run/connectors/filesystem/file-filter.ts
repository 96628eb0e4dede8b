// Finds the conditions that a file's path alone decides, so that a file which fails them is never opened.
import { planQuery } from "../../../compile/plan-query.js";
import { emitExecutable } from "../../../emit/executable.js";
import { isVolatile } from "../../../functions/volatility.js";
import { conjunction, conjuncts } from "../../../ir/conditions.js";
import {
  connective,
  literal,
  reference,
  rewriteExpression,
  someExpression,
  type Expression,
} from "../../../ir/expression.js";
import { isPadded, isPreserved, SIDES } from "../../../ir/joins.js";
import { definitionsIn, inputsOf, type Plan, type PlanOf } from "../../../ir/plan.js";
import { FORMATS, type Table } from "../../../ir/table.js";
import { INT } from "../../../ir/types.js";
import type { PlannedQuery } from "../describer.js";

interface Filtered {
  readonly scan: PlanOf<"table-scan">;
  readonly conditions: readonly Expression[];
}

/** Each scan under a node, with conditions that its rows must meet to count. `above` are those for the node's own rows. */
function scansUnder(node: Plan, above: readonly Expression[]): Filtered[] {
  switch (node.kind) {
    case "table-scan":
      return [{ scan: node, conditions: above }];
    case "filter":
      return scansUnder(node.input, [...conjuncts(node.condition), ...above]);
    case "compute":
    case "generate":
      return scansUnder(node.input, above);
    case "join":
      // A row of a stream may change what other rows give.
      if (node.buildSide !== undefined) break;
      return SIDES.flatMap((side) => {
        const passesThrough =
          !isPadded(node, side) && (side === "left" || ["inner", "right"].includes(node.type));
        const mustMatch = !isPreserved(node, side) && node.type !== "single";
        return scansUnder(node[side].input, [
          ...(mustMatch ? conjuncts(node.condition) : []),
          ...(passesThrough ? above : []),
        ]);
      });
    case "union":
      return node.branches.flatMap(({ input, values }) => {
        const inBranch = (each: Expression): Expression =>
          (each.kind === "column" && values[node.columns.findIndex(({ id }) => id === each.column.id)]) ||
          each;
        return scansUnder(
          input,
          above.map((condition) => rewriteExpression(condition, inBranch)),
        );
      });
  }
  return inputsOf(node).flatMap((input) => scansUnder(input, []));
}

/** A module that takes a file's values and one line, and gives a row unless the query can do without the file. */
export function fileFilter(
  table: Table,
  fileColumns: readonly string[],
  { logical, compiled, factsOf }: PlannedQuery,
): string | undefined {
  const definitions = definitionsIn(logical.plan);
  const inlined = (root: Expression): Expression =>
    rewriteExpression(root, (node) => {
      const definition = node.kind === "column" && definitions.get(node.column.id);
      return definition ? inlined(definition) : node;
    });
  const uses = scansUnder(logical.plan, []).filter(({ scan }) => scan.table === table);
  const { scan: first } = uses[0]!;
  const columns = first.columns.filter(({ name }) => fileColumns.includes(name));

  const tests = uses.map(({ scan, conditions }) => {
    const isForeign = (node: Expression): boolean =>
      node.kind === "column"
        ? !scan.columns.some(({ id, name }) => id === node.column.id && fileColumns.includes(name))
        : node.kind === "call" && (node.imported !== undefined || isVolatile(node, compiled.dialect));
    const onFirst = (node: Expression): Expression => {
      if (node.kind !== "column") return node;
      const { name } = scan.columns.find(({ id }) => id === node.column.id)!;
      return reference(
        columns.find((column) => column.name === name)!,
        node.span,
      );
    };
    const own = conditions.map(inlined).filter((condition) => !someExpression([condition], isForeign));
    return conjunction(own.map((condition) => rewriteExpression(condition, onFirst)));
  });
  if (!tests.every((test) => test !== undefined)) return undefined;
  const condition = tests.length > 1 ? connective("or", tests, first.span) : tests[0]!;
  const { query } = planQuery(
    {
      plan: { kind: "filter", input: { ...first, columns }, condition },
      result: [{ name: "kept", expression: literal(1, INT, first.span) }],
    },
    { ...compiled, session: { ...compiled.session, changelog: false } },
    factsOf,
    false,
  );
  return emitExecutable(
    { ...compiled, query, fingerprint: undefined, isOptimized: false },
    { input: () => ({ kind: "raw" }), output: FORMATS.jsonl, fileColumns: () => fileColumns },
  );
}
