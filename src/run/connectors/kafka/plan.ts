import { createHash } from "node:crypto";
import { planQuery } from "../../../compile/plan-query.js";
import { emitExecutable } from "../../../emit/executable.js";
import type { Compiled } from "../../../emit/processor-body.js";
import { requirePresent } from "../../../functions/operators/logic.js";
import { resolved } from "../../../ir/columns.js";
import { reject } from "../../../ir/diagnostic.js";
import { isCall, type Expression } from "../../../ir/expression.js";
import { importsOf } from "../../../ir/imported.js";
import { isRowWise, splitOf } from "../../../ir/parallel.js";
import { definitionsIn, nodesOf, tablesOf, type Plan, type PlanOf, type Query } from "../../../ir/plan.js";
import { parametersOf } from "../../../ir/query-parameters.js";
import type { FactsOf } from "../../../ir/table-facts.js";
import { FRAMED } from "../../../ir/table.js";
import { MEMORY, type Sharing, type Step } from "../../program.js";
import type { PlannedQuery } from "../describer.js";
import { sourceOf, targetOf, type KafkaSource } from "./table.js";

/** Adds to a step what its Kafka tables must know of the query. */
export function withKafkaPlans(step: Step, { compiled, statement, factsOf }: PlannedQuery): Step {
  const inputs = step.inputs.map((input) => {
    const { origin, table } = input;
    const source = sourceOf(origin);
    if (!source) return input;
    // The statements of a set share their reading, so each must ask for the same order.
    const isTimed = step.set !== undefined || watermarkOf(compiled.query, table) !== undefined;
    const clock = isTimed ? clockOf(statement.query, source, compiled, factsOf) : undefined;
    return { ...input, origin: { ...origin, table: { ...source, clock } } };
  });
  const [source] = step.inputs.flatMap(({ origin }) => sourceOf(origin) ?? []);
  const planned = { ...step, inputs, sharing: source && sharingOf(step, source, compiled) };
  const target = targetOf(step.destination);
  if (!target) return planned;
  if (step.overwrite)
    reject("unsupported", "a topic can't be overwritten", statement.sink!.span, "write INSERT INTO");
  const changes = compiled.query.changes && {
    hasUniqueKeys: isUnique(statement.query, statement.sink!.table.primaryKey),
  };
  return { ...planned, destination: { ...step.destination, table: { ...target, changes } } };
}

function watermarkOf({ plan }: Query, table: string): PlanOf<"watermark"> | undefined {
  return nodesOf(plan)
    .filter((node) => node.kind === "watermark")
    .find((node) => node.clock === "event" && tablesOf(node).some(({ name }) => name === table));
}

/** A module that gives the event time of each row of a table, if the row alone decides that. */
function clockOf(
  query: Query,
  { name, records }: KafkaSource,
  compiled: Compiled,
  factsOf: FactsOf,
): string | undefined {
  const node = watermarkOf(query, name);
  if (!node || splitOf(node.input)?.gives !== "rows") return undefined;
  const session = { ...compiled.session, changelog: false };
  const clock = planQuery(
    { plan: node.input, result: [{ name: "time", expression: node.time }] },
    { ...compiled, session },
    factsOf,
    true,
  ).query;
  if (parametersOf(clock).length > 0 || importsOf(clock).length > 0) return undefined;
  return emitExecutable(
    { ...compiled, query: clock, fingerprint: undefined },
    { input: () => records, output: FRAMED },
  );
}

/** Whether no two rows of a result can agree in these columns, as far as its last grouping shows. */
function isUnique({ plan, result }: Query, names: readonly string[]): boolean {
  const definitions = definitionsIn(plan);
  function columnsBehind(shown: Expression): number[] {
    const expression = resolved(shown, definitions);
    if (isCall(expression, requirePresent.name)) return columnsBehind(expression.args[0]!);
    return expression.kind === "column" ? [expression.column.id] : [];
  }
  const shown = result
    .filter(({ name }) => names.includes(name))
    .flatMap(({ expression }) => columnsBehind(expression));
  let node = plan;
  while (node.kind === "compute" || node.kind === "filter") node = node.input;
  return node.kind === "aggregate" && node.keys.every(({ column }) => shown.includes(column.id));
}

const MEMORIES: Partial<Record<Plan["kind"], string>> = {
  aggregate: "it groups rows",
  sort: "it sorts rows",
  limit: "it has a LIMIT",
  join: "it has a join",
  upserts: "it reads an upsert-kafka table",
};

function sharingOf(step: Step, source: KafkaSource, { query, fingerprint }: Compiled): Sharing {
  const node = nodesOf(query.plan).find(
    (each) => !isRowWise(each) && !["table-scan", "union"].includes(each.kind),
  );
  const reason = node
    ? (MEMORIES[node.kind] ?? "its rows depend on one another")
    : step.inputs.length > 1
      ? "it reads several tables"
      : step.destination.connector === MEMORY
        ? "it writes to a table in memory"
        : undefined;
  if (reason) return { isPossible: false, reason };
  const sink = targetOf(step.destination)?.topics ?? [];
  const identity = JSON.stringify([fingerprint, source.topics, source.topicPattern, sink]);
  return { isPossible: true, name: createHash("sha256").update(identity).digest("hex").slice(0, 16) };
}
