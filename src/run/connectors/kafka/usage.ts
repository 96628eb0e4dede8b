import { failUsage } from "../../failure.js";
import { originEnds, type Step } from "../../program.js";

/** Refuses a --checkpoint that could not bring the script back to where it was. */
export function checkCheckpointing(steps: readonly Step[]): void {
  const first =
    steps.find(({ sharing }) => sharing) ?? failUsage("--checkpoint is for a query that reads Kafka");
  const together = steps.filter(
    (step) => step === first || (step.set !== undefined && step.set === first.set),
  );
  const others = steps.filter((step) => !together.includes(step));
  if (others.some(({ sharing }) => sharing))
    failUsage("--checkpoint takes a script in which one statement, or one statement set, reads Kafka");

  const inputs = together.flatMap((step) => step.inputs);
  const isSingle = inputs.every(({ table }) => table === inputs[0]!.table);
  if (!isSingle && !inputs.some(({ origin }) => origin.kind === "kafka" && !origin.table.end))
    failUsage("--checkpoint can't resume a query of several tables, unless one of those in Kafka has no end");
  const endless = inputs.find(({ origin }) => origin.kind !== "kafka" && !originEnds(origin));
  if (endless)
    failUsage(`--checkpoint can't resume \`${endless.table}\`, which has no end and is not in Kafka`);

  const replaced = others.flatMap(({ destination }) =>
    destination.kind === "flag" ? destination.index : [],
  );
  if (
    together.some(
      ({ destination: to }) => to.kind === "memory" || (to.kind === "flag" && replaced.includes(to.index)),
    )
  )
    failUsage("--checkpoint needs an output that lasts, and that no other statement writes");
}
