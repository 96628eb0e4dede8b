import type { Semantics } from "../../../dialects/session.js";
import { reject } from "../../../ir/diagnostic.js";
import { reference, type Column, type Expression } from "../../../ir/expression.js";
import type { Sending } from "../../../ir/parallel.js";
import { isBlocking, nodesOf, type Definition, type Plan, type Query } from "../../../ir/plan.js";
import type { Span } from "../../../ir/source.js";
import type { Table } from "../../../ir/table.js";
import { BOOLEAN, DOUBLE, STRING, type SqlType } from "../../../ir/types.js";
import type { BuildSide, Exchange, Output, Stage, StageInput } from "../stage-graph.js";

/** A stage that is still open at its end. The pipelines of a node give all its rows, one pipeline after another. */
export interface Pipeline {
  readonly plan: Plan;
  readonly input: StageInput;
  readonly builds: readonly BuildSide[];
  /** The node that takes the input, where that is state. */
  readonly merged?: Plan | undefined;
  /** It is one task. */
  readonly isWhole: boolean;
}

/** What a module does with the rows of its plan: it writes them, sends them, or keeps them as the state of that node. */
export type Ending =
  | { readonly result: Query["result"]; readonly sends?: Sending }
  | { readonly result?: undefined; readonly sends?: undefined };

export interface Planner {
  readonly semantics: Semantics;
  /** The statement's. */
  readonly span: Span;
  /** In the order in which a local run reads them. */
  readonly tables: readonly Table[];
  readonly exchanges: Exchange[];
  /** Gives the module's number. */
  emit(pipeline: Pick<Pipeline, "plan" | "merged">, ending: Ending): number;
  newColumn(name: string, type: SqlType): Column;
  /** `gatherer` is a later node that needs all the rows in one task. */
  spread(node: Plan, gatherer: Plan | undefined): Pipeline[];
}

export function refuseToSplit(reason: string, span: Span): never {
  return reject(
    "unsupported",
    `this can't be split over a cluster: ${reason}`,
    span,
    "run it without --engine spark",
  );
}

/** Whether one task has all the rows of a node, so that any operator can follow. */
export function isGathered(pipelines: readonly Pipeline[]): boolean {
  return pipelines.length === 1 && pipelines[0]!.isWhole;
}

export function extended(pipelines: readonly Pipeline[], extend: (input: Plan) => Plan): Pipeline[] {
  return pipelines.map((pipeline) => ({ ...pipeline, plan: extend(pipeline.plan) }));
}

/** Makes stages of pipelines, and gives the number of the exchange that they fill. */
export function closeStages(
  planner: Planner,
  pipelines: readonly Pipeline[],
  ending: Ending,
  output: Omit<Exchange, "stages">,
): number {
  const stages = pipelines.map((pipeline): Stage => {
    const { plan, input, builds, isWhole } = pipeline;
    const waits = ending.result !== undefined && nodesOf(plan).some(isBlocking);
    const needsEnd = input.kind !== "table" || isWhole || waits;
    return { module: planner.emit(pipeline, ending), input, builds, isWhole, needsEnd };
  });
  return planner.exchanges.push({ ...output, stages }) - 1;
}

/** Collects what a later node reads of a row, each as a new column. */
interface Carrier {
  readonly definitions: readonly Definition[];
  readonly columns: readonly Column[];
  readonly carry: (expression: Expression) => Expression;
}

export function createCarrier({ newColumn }: Planner): Carrier {
  const [definitions, columns]: [Definition[], Column[]] = [[], []];
  const known = new Map<number | Expression, Column>();
  function carry(expression: Expression): Expression {
    const source = expression.kind === "column" ? expression.column : undefined;
    let column = known.get(source?.id ?? expression);
    if (!column) {
      known.set(source?.id ?? expression, (column = newColumn(source?.name ?? "value", expression.type)));
      definitions.push({ column, expression });
      columns.push(column);
    }
    return reference(column, expression.span);
  }
  return { definitions, columns, carry };
}

/** The ending that sends some columns, under a key or at a place. */
export function sending(
  { span }: Planner,
  columns: readonly Column[],
  keys: readonly Expression[],
  place?: Expression,
): Ending {
  const fields = columns.map((column) => reference(column, span));
  const values = [...keys, ...fields, ...(place ? [place] : [])];
  return {
    result: values.map((expression) => ({ name: "sent", expression })),
    sends: { keys: keys.length, fields, isPlaced: place !== undefined },
  };
}

/** The rows of an exchange, in a later stage. */
interface Arrival {
  readonly plan: Plan;
  /** A row's position among all the rows of the exchange, or its rank. */
  readonly place: Expression;
  /** For the build side of an outer join, once all of the probe side has passed it. */
  readonly isUnmatched: Expression;
}

export function arrivalOf({ newColumn, span }: Planner, exchange: number, sent: readonly Column[]): Arrival {
  // packed-frames.ts puts these four before the fields.
  const [place, isUnmatched] = [newColumn("place", DOUBLE), newColumn("isUnmatched", BOOLEAN)];
  const columns = [
    place,
    isUnmatched,
    newColumn("firstKey", STRING),
    newColumn("references", STRING),
    ...sent,
  ];
  return {
    plan: { kind: "values", columns, rows: [], received: { exchange, columns, span } },
    place: reference(place, span),
    isUnmatched: reference(isUnmatched, span),
  };
}

/** Brings rows whose tasks were chosen by key back into the order of their places. */
export function inOrderOf(
  planner: Planner,
  pipeline: Pipeline,
  place: Expression,
  columns: readonly Column[],
): Pipeline {
  const gives: Output = { kind: "placed" };
  const exchange = closeStages(planner, [pipeline], sending(planner, columns, [], place), { gives });
  const { plan } = arrivalOf(planner, exchange, columns);
  return { plan, input: { kind: "placed", exchange }, builds: [], isWhole: false };
}
