// A table function makes several rows of one. If the third of them fails and the input row is skipped, the first two
// must not have been written or aggregated. So where rows may be skipped, all that can fail is first tried on each:
//
//   if (options.onError) for (const tag of tags) void toInt(tag);
//   for (const tag of tags) sum += toInt(tag);
import { ts } from "../../code/fragment.js";
import { OPTIONS } from "../../code/options.js";
import type { Scope } from "../../code/scope.js";
import { NEVER } from "../../code/test.js";
import type { Expression } from "../../ir/expression.js";
import { expressionsOf, inputsOf, isBlocking, nodesOf, type Plan, type Query } from "../../ir/plan.js";
import type { ExpressionCompiler } from "../expression/compiler.js";
import { findDraws } from "../expression/draws.js";
import type { Consumer, Flow } from "./flow.js";
import { produce } from "./produce.js";

/** The stateless nodes from a table function up to `top`, and what is then evaluated for each of their rows. */
interface Rehearsal {
  readonly top: Plan;
  readonly reads: readonly { readonly expression: Expression; readonly filter?: Expression | undefined }[];
}

const isStateless = (node: Plan | undefined): boolean =>
  node?.kind === "compute" || node?.kind === "filter" || node?.kind === "expand";

function readsOf(reader: Plan | undefined, top: Plan, { result }: Query): Rehearsal["reads"] {
  if (!reader) return result;
  if (reader.kind === "sort") return [...reader.keys, ...reader.carried];
  if (reader.kind === "union")
    return reader.branches.find(({ input }) => input === top)!.values.map((expression) => ({ expression }));
  if (reader.kind !== "aggregate") return [];
  return [
    ...reader.keys,
    ...reader.calls.flatMap(({ args, filter }) =>
      [...args, ...(filter ? [filter] : [])].map((expression) => ({ expression, filter })),
    ),
  ];
}

/** By the input of each first table function whose rows can fail. */
export function findRehearsals(query: Query, compiler: ExpressionCompiler): Map<Plan, Rehearsal> {
  const rehearsals = new Map<Plan, Rehearsal>();
  const nodes = nodesOf(query.plan);
  const parents = new Map(nodes.flatMap((node) => inputsOf(node).map((input) => [input, node] as const)));
  const covered = new Set<Plan>();
  for (const node of nodes) {
    if (node.kind !== "expand" || covered.has(node) || nodesOf(node).some(isBlocking)) continue;
    const above: Plan[] = [];
    let top: Plan = node;
    while (isStateless(parents.get(top))) covered.add((top = above[above.length] = parents.get(top)!));
    const reader = parents.get(top);
    const reads = readsOf(reader, top, query).filter(({ expression }) => compiler.canFail(expression));
    const canFail =
      reads.length > 0 ||
      above.some((each) => each.kind !== "compute" && expressionsOf(each).some(compiler.canFail));
    // Rows past a LIMIT must not fail, and a second round would draw other random numbers.
    if (canFail && reader?.kind !== "limit" && findDraws(query, compiler.dialect).size === 0)
      rehearsals.set(node.input, { top, reads });
  }
  return rehearsals;
}

/** The consumer of a table function's input, with the rehearsal before it. */
export function rehearsing(flow: Flow, input: Plan, { top, reads }: Rehearsal, consumer: Consumer): Consumer {
  const { compiler } = flow;
  function tryReads(scope: Scope): void {
    for (const { expression, filter } of reads) {
      if (filter) scope.when(compiler.test(scope, filter), (body) => compiler.value(body, expression));
      else compiler.value(scope, expression);
    }
  }
  return {
    ...consumer,
    consume(scope) {
      const guarded = scope.child("row");
      guarded.block("rehearsal", (body) => {
        const dry: Flow = {
          ...flow,
          produce: (node, next) => (node === input ? next.consume(body) : produce(dry, node, next)),
        };
        dry.produce(top, { isFull: NEVER, consume: tryReads });
      });
      scope.add(
        ts`// A row that is skipped must leave no trace, so what can fail is tried first.\nif (${OPTIONS}.onError) ${guarded}`,
      );
      consumer.consume(scope);
    },
  };
}
