import type { CompiledModule } from "../compile/modules.js";
import type { Origin, Tracer } from "../emit/trace.js";
import { visitExpressions, type Expression } from "../ir/expression.js";
import { createIdentify } from "../ir/identity.js";
import {
  allExpressions,
  definitionsIn,
  expressionsOf,
  nodesOf,
  tableScansOf,
  type Plan,
} from "../ir/plan.js";
import type { Span } from "../ir/source.js";
import { markCode } from "./code-marks.js";
import { outermostFirst, tag, untag, type Mark, type Marked } from "./marks.js";
import { printPlan } from "./print-plan.js";

/** The three views of one query. Marks with the same topic are counterparts. */
export interface Links {
  readonly sql: readonly Mark[];
  readonly plan: Marked;
  readonly code: Marked;
  /** The topics that an expression lights up: its own, or that of the scan that it shares. */
  topicOf(expression: Expression): number;
}

export function linkViews({ query, text }: CompiledModule, tracer: Tracer): Links {
  const numbers = new Map<unknown, number>();
  const numbered = (key: unknown): number => numbers.get(key) ?? numbers.set(key, numbers.size).size - 1;
  const identify = createIdentify(definitionsIn(query.plan));
  const ofOperator = (node: Plan | undefined): number => numbered(node);
  const sharedScan = (node: Expression): number[] =>
    node.kind === "lookup" && node.scan.slots.length > 1 ? [numbered(node.scan)] : [];

  /** Outermost first. Equal expressions are one topic, as they are one piece of code. */
  function ofExpression(node: Expression): number[] {
    if (node.kind === "literal") return [];
    return [...sharedScan(node), numbered(identify(node))];
  }

  function ofOrigin({ operator, compiling, values }: Origin): number[] {
    const scanning = compiling.findLastIndex((node) => sharedScan(node).length > 0);
    // A shared scan is written for the first lookup that needs it, but it belongs to them all.
    const writers =
      scanning < 0
        ? compiling.flatMap(ofExpression)
        : [...sharedScan(compiling[scanning]!), ...compiling.slice(scanning + 1).flatMap(ofExpression)];
    const reader = tableScansOf(query.plan).find(({ columns }) =>
      columns.some((column) => isColumn(compiling.at(-1), column.id)),
    );
    return [ofOperator(reader ?? operator), ...writers, ...values.flatMap(ofExpression)];
  }

  const sql: Mark[] = [];
  const mark = (topic: number, { start, end }: Span): void => void sql.push({ start, end, topic });
  for (const { expression } of query.result) mark(ofOperator(undefined), expression.span);
  for (const node of nodesOf(query.plan)) {
    if ("span" in node) mark(ofOperator(node), node.span);
    for (const { span } of [...expressionsOf(node), ...("calls" in node ? node.calls : [])])
      mark(ofOperator(node), span);
  }
  visitExpressions(allExpressions(query), (node) => {
    for (const topic of ofExpression(node)) mark(topic, node.span);
    // The call that cuts the text may stand far from its lookups, in a view.
    if (node.kind === "lookup") for (const { span } of node.args) mark(ofExpression(node)[0]!, span);
  });

  const plan = printPlan(query, {
    operator: (node, line) => tag(ofOperator(node), line),
    expression: (node, spelled) =>
      ofExpression(node).reduceRight((inner, topic) => tag(topic, inner), spelled),
  });
  return {
    sql: outermostFirst(sql),
    plan: untag(plan),
    code: { text, marks: markCode(text, tracer.bodies(), ofOrigin) },
    topicOf: (expression) => ofExpression(expression)[0] ?? ofOperator(undefined),
  };
}

function isColumn(node: Expression | undefined, id: number): boolean {
  return node?.kind === "column" && node.column.id === id;
}
