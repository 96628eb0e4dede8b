import type { Describer } from "../describer.js";
import { describeSource, describeTarget } from "./describe/describe.js";
import { withKafkaPlans } from "./plan.js";

/** The module gets each message as a line of JSON, and gives each row as one. */
export const describer: Describer = {
  reading(table, { request }) {
    const source = describeSource(table, request.stopsAtEnd ?? false);
    const { format } = source.value;
    return {
      origin: { connector: "kafka", table: source, isBounded: source.end !== undefined },
      format: {
        kind: "json",
        badRows: "badRows" in format ? format.badRows : undefined,
        // A tombstone has no fields to require.
        requiresFields: format.kind === "json" && format.requiresFields && !source.isUpsert,
      },
    };
  },
  writing(table) {
    const target = describeTarget(table);
    const { format } = target.value;
    return {
      destination: { connector: "kafka", table: target },
      format: { kind: "json", nullKey: format.kind === "json" ? format.nullKey : undefined },
      isInUtc: true,
      insteadOfUpdates: target.isUpsert ? undefined : "use the upsert-kafka connector",
    };
  },
  planned: withKafkaPlans,
};
