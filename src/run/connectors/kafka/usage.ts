import { failUsage } from "../../failure.js";
import { MEMORY, type Step } from "../../program.js";
import { sourceOf } from "./table.js";

/** Refuses a --checkpoint that could not bring the script back to where it was. */
export function checkCheckpointing(steps: readonly Step[]): void {
  const first = steps.find(({ sharing }) => sharing)!;
  const together = steps.filter(
    (step) => step === first || (step.set !== undefined && step.set === first.set),
  );
  const others = steps.filter((step) => !together.includes(step));
  if (others.some(({ sharing }) => sharing))
    failUsage("--checkpoint takes a script in which one statement, or one statement set, reads Kafka");

  const inputs = together.flatMap((step) => step.inputs);
  const isSingle = inputs.every(({ table }) => table === inputs[0]!.table);
  if (!isSingle && !inputs.some(({ origin }) => sourceOf(origin) && !origin.isBounded))
    failUsage("--checkpoint can't resume a query of several tables, unless one of those in Kafka has no end");
  const endless = inputs.find(({ origin }) => !sourceOf(origin) && !origin.isBounded);
  if (endless)
    failUsage(`--checkpoint can't resume \`${endless.table}\`, which has no end and is not in Kafka`);

  const flagOf = ({ destination: { location } }: Step): number | undefined =>
    location && "flag" in location ? location.flag : undefined;
  const replaced = others.flatMap((step) => flagOf(step) ?? []);
  if (together.some((step) => step.destination.connector === MEMORY || replaced.includes(flagOf(step) ?? -1)))
    failUsage("--checkpoint needs an output that lasts, and that no other statement writes");
}
