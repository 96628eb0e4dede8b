import { inputFileName } from "../../../functions/metadata/input-file.js";
import { reject } from "../../../ir/diagnostic.js";
import {
  isCall,
  reference,
  rewriteExpression,
  someExpression,
  type Column,
  type Expression,
} from "../../../ir/expression.js";
import {
  allExpressions,
  inputsOf,
  mapExpressions,
  rewritePlan,
  type Plan,
  type PlanOf,
  type Query,
} from "../../../ir/plan.js";
import type { Table } from "../../../ir/table.js";
import { STRING } from "../../../ir/types.js";

/** A column that SQL can't name. */
export const URI_COLUMN = "$uri";
/** Beyond any id that the analysis hands out. */
const URI_IDS = 2 ** 29;

const isFileName = (node: Expression): boolean => isCall(node, inputFileName.name);

export function asksFileName(query: Query): boolean {
  return someExpression(allExpressions(query), isFileName);
}

/** The scans whose rows reach a node one by one, and so while their file is being read. */
function scansFeeding(node: Plan): PlanOf<"table-scan">[] {
  if (node.kind === "table-scan") return [node];
  if (node.kind === "aggregate") return [];
  const isTest = node.kind === "join" && ["semi", "anti", "mark", "single", "fold"].includes(node.type);
  return (isTest ? [node.left.input] : inputsOf(node)).flatMap(scansFeeding);
}

/** Gives the scans of the tables `inFiles` a column with their file's URI, and has input_file_name() read that. */
export function withFileNames(query: Query, inFiles: (table: Table) => boolean): Query {
  let count = 0;
  const reading = (inputs: readonly Plan[]) => (root: Expression) =>
    rewriteExpression(root, (node) => {
      if (!isFileName(node)) return node;
      const scans = inputs.flatMap(scansFeeding).filter(({ table }) => inFiles(table));
      if (scans.length === 0) return node;
      const column = scans[0]!.columns.at(-1)!;
      if (scans.length > 1 || !inputs.some((input) => passesOn(input, column)))
        reject(
          "unsupported",
          "input_file_name() must stand directly over one table of files",
          node.span,
          "call it in a subquery of that table",
        );
      return reference(column, node.span);
    });
  const plan = rewritePlan(query.plan, (node) =>
    node.kind === "table-scan" && inFiles(node.table)
      ? { ...node, columns: [...node.columns, { id: URI_IDS + count++, name: URI_COLUMN, type: STRING }] }
      : mapExpressions(node, reading(inputsOf(node))),
  );
  return {
    plan,
    result: query.result.map(({ name, expression }) => ({ name, expression: reading([plan])(expression) })),
  };
}

function passesOn(node: Plan, column: Column): boolean {
  if (node.kind === "table-scan") return node.columns.includes(column);
  const keepsRows = ["compute", "filter", "generate", "limit", "over", "watermark"].includes(node.kind);
  const isUnpadded = node.kind === "join" && node.type !== "full" && node.type !== "right";
  const inputs =
    keepsRows || (node.kind === "join" && node.type === "inner")
      ? inputsOf(node)
      : isUnpadded
        ? [node.left.input]
        : [];
  return inputs.some((input) => passesOn(input, column));
}
