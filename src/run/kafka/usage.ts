import { failUsage } from "../failure.js";
import { originEnds, type Step } from "../program.js";

/** Refuses a --checkpoint that could not bring the script back to where it was. */
export function checkCheckpointing(steps: readonly Step[]): void {
  const [step, ...others] = steps.filter(({ sharing }) => sharing);
  if (!step) failUsage("--checkpoint is for a query that reads Kafka");
  if (others.length > 0) failUsage("--checkpoint takes a script in which one statement reads Kafka");
  const { inputs, destination } = step;
  if (inputs.length > 1 && !inputs.some(({ origin }) => origin.kind === "kafka" && !origin.table.end))
    failUsage("--checkpoint can't resume a query of several tables, unless one of those in Kafka has no end");
  const endless = inputs.find(({ origin }) => origin.kind !== "kafka" && !originEnds(origin));
  if (endless)
    failUsage(`--checkpoint can't resume \`${endless.table}\`, which has no end and is not in Kafka`);
  const isShared = (other: Step): boolean =>
    other !== step && JSON.stringify(other.destination) === JSON.stringify(destination);
  if (destination.kind === "memory" || (destination.kind === "flag" && steps.some(isShared)))
    failUsage("--checkpoint needs an output that lasts, and that no other statement writes");
}
