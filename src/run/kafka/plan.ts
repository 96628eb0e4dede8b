import { createHash } from "node:crypto";
import type { ScriptQuery } from "../../analyze/script.js";
import type { Compiled } from "../../emit/processor-body.js";
import { reject } from "../../ir/diagnostic.js";
import { isRowWise } from "../../ir/parallel.js";
import { nodesOf, type Plan } from "../../ir/plan.js";
import type { Step } from "../program.js";
import type { KafkaSource, Sharing } from "./table.js";

/** Adds to a step what its Kafka tables must know of the query. */
export function withKafkaPlans(step: Step, compiled: Compiled, { sink }: ScriptQuery): Step {
  if (step.destination.kind === "kafka" && step.overwrite)
    reject("unsupported", "a topic can't be overwritten", sink!.span, "write INSERT INTO");
  const [source] = step.inputs.flatMap(({ origin }) => (origin.kind === "kafka" ? [origin.table] : []));
  return source ? { ...step, sharing: sharingOf(step, source, compiled) } : step;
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
    (each) => !isRowWise(each) && !["scan", "union", "window"].includes(each.kind),
  );
  const reason = node
    ? (MEMORIES[node.kind] ?? "its rows depend on one another")
    : step.inputs.length > 1
      ? "it reads several tables"
      : step.destination.kind === "memory"
        ? "it writes to a table in memory"
        : undefined;
  if (reason) return { isPossible: false, reason };
  const sink = step.destination.kind === "kafka" ? step.destination.table.topics : [];
  const identity = JSON.stringify([fingerprint, source.topics, source.topicPattern, sink]);
  return { isPossible: true, name: createHash("sha256").update(identity).digest("hex").slice(0, 16) };
}
