// Which rows could fail after they have had an effect. Few can: `SELECT CAST(id AS INT), tag` over the tags of a row
// fails on the first tag or on none.
import type { Dialect } from "../dialects/dialect.js";
import { isVolatileCall } from "../functions/volatility.js";
import { isColumnOf } from "../ir/columns.js";
import { childrenOf, isFallible, someExpression, type Column, type Expression } from "../ir/expression.js";
import { createIdentify } from "../ir/identity.js";
import { givesPairs, isPadded, otherSide, sideOf } from "../ir/joins.js";
import { passesOf } from "../ir/passes.js";
import { pipelinesOf, type Pipeline, type Step } from "../ir/pipelines.js";
import {
  definitionsIn,
  expressionsOf,
  isBlocking,
  tableScansOf,
  type Plan,
  type Query,
  type Read,
} from "../ir/plan.js";
import { alwaysRead, readsOf, sureOperands } from "../ir/reads.js";
import type { SqlType } from "../ir/types.js";

/** Which values can fail at the two ends of a processor. */
export interface EdgeFaults {
  failsToRead(type: SqlType): boolean;
  failsToWrite(type: SqlType): boolean;
}

/** Whether a node can make several rows of one. */
function repeats(node: Plan): boolean {
  if (node.kind === "window") return node.shape.kind !== "TUMBLE";
  return node.kind === "generate" || (node.kind === "join" && givesPairs(node));
}

/** Whether a node changes its state before it hands a row on. */
function remembers(node: Plan): boolean {
  return node.kind === "limit" || node.kind === "aggregate";
}

/** Whether even a row that never reaches the end leaves a mark: by an OFFSET, or on the stored row that it matched. */
function notesDropped({ node, input }: Step): boolean {
  if (node.kind === "limit") return node.offset !== 0;
  return node.kind === "join" && isPadded(node, sideOf(node, input));
}

function failsItself(node: Plan): boolean {
  return (
    node.kind === "watermark" || (node.kind === "join" && (node.type === "single" || node.type === "fold"))
  );
}

/** What is evaluated for a row where its pipeline ends. */
function finalReads({ last, breaker }: Pipeline, { result }: Query): Read[] {
  return breaker ? readsOf(breaker, last) : alwaysRead(result.map(({ expression }) => expression));
}

/** The pipelines whose effects must wait until their row has succeeded. Those that take the same rows wait together. */
export function bufferedPipelines(query: Query, dialect: Dialect, faults: EdgeFaults): Pipeline[] {
  const failsLate = lateFailures(query, dialect, faults);
  const { ofScan } = passesOf(query.plan);
  const pipelines = pipelinesOf(query.plan);
  const sharing = ({ source }: Pipeline): Pipeline[] =>
    pipelines.filter(({ source: other }) =>
      source.kind === "table-scan" && other.kind === "table-scan"
        ? source.table === other.table && ofScan.get(source) === ofScan.get(other)
        : source === other,
    );
  return [
    ...new Set(pipelines.flatMap((each) => (failsLate(each, sharing(each).length > 1) ? sharing(each) : []))),
  ];
}

/**
 * A node's pipeline, if rows could wait at the node unnoticed: nothing further on can fail, stop the input, or
 * mix them with other rows.
 */
export function quietPipelineOf(query: Query, node: Plan): Pipeline | undefined {
  const pipeline = pipelinesOf(query.plan).find(({ steps }) => steps.some((step) => step.node === node));
  if (!pipeline || (pipeline.breaker && !isBlocking(pipeline.breaker))) return undefined;
  const steps = pipeline.steps.slice(pipeline.steps.findIndex((step) => step.node === node) + 1);
  const evaluated = [
    ...steps.flatMap((step) => expressionsOf(step.node)),
    ...(pipeline.breaker
      ? expressionsOf(pipeline.breaker)
      : query.result.map(({ expression }) => expression)),
  ];

  const isQuiet =
    steps.every(({ node: { kind } }) => kind === "compute" || kind === "filter") &&
    !someExpression(evaluated, isFallible);
  return isQuiet ? pipeline : undefined;
}

/** A pipeline that `sharesRows` is among several that take each row of a table. */
type FailsLate = (pipeline: Pipeline, sharesRows: boolean) => boolean;

function lateFailures(query: Query, dialect: Dialect, faults: EdgeFaults): FailsLate {
  const definitions = definitionsIn(query.plan);
  const identify = createIdentify(definitions);
  const checked = new Set(
    tableScansOf(query.plan).flatMap(({ columns }) =>
      columns.flatMap(({ id, type }) => (faults.failsToRead(type) ? id : [])),
    ),
  );
  const definitionOf = (node: Expression): Expression | undefined =>
    node.kind === "column" ? definitions.get(node.column.id) : undefined;

  /** The expressions, and all that they reach through `operandsOf` and computed columns. */
  function reached(roots: readonly Expression[], operandsOf = childrenOf): Expression[] {
    const found = new Set(roots);
    for (const node of found)
      for (const operand of definitionOf(node) ? [definitionOf(node)!] : operandsOf(node)) found.add(operand);
    return [...found].filter((node) => !definitionOf(node));
  }
  const isFault = (node: Expression): boolean =>
    isFallible(node) || (node.kind === "column" && checked.has(node.column.id));

  /** The faults that a row meets before its first result, and that are the same for all of its results. */
  function settledBy(reads: readonly Read[], isFixed: (column: Column) => boolean): Set<number> {
    const sure = reached(
      reads.flatMap(({ expression, conditions }) => (conditions.length === 0 ? expression : [])),
      (node) => sureOperands(node, (operand) => reached([operand]).some(isFallible)),
    );
    const varies = (node: Expression): boolean =>
      isVolatileCall(node, dialect) || (node.kind === "column" && !isFixed(node.column));
    return new Set(sure.filter((node) => isFault(node) && !reached([node]).some(varies)).map(identify));
  }

  function evaluatedBy({ node, input }: Step): Expression[] {
    if (node.kind === "compute") return [];
    if (node.kind !== "join")
      return node.kind === "union"
        ? readsOf(node, input).map(({ expression }) => expression)
        : expressionsOf(node);
    const other = otherSide(sideOf(node, input));
    return expressionsOf({ ...node, [other]: { ...node[other], keys: [], carried: [] } });
  }

  return (pipeline, sharesRows) => {
    const { source, steps, last, breaker } = pipeline;
    // The rows of these come when the input has ended, where none can be skipped.
    if (isBlocking(source) || source.kind === "values") return false;
    // Before the result, a LIMIT or a DISTINCT has its consumer `prepare` each row.
    const prepared = breaker ? undefined : steps.findLast(({ node }) => node.kind !== "compute");
    const failsToWrite =
      !breaker && query.result.some(({ expression }) => faults.failsToWrite(expression.type));
    const isEffect = (step: Step): boolean => remembers(step.node) && (step !== prepared || failsToWrite);
    const first = steps.findIndex((step) => repeats(step.node) || isEffect(step));
    if (first < 0 && !sharesRows) return false;

    const after = sharesRows ? steps : steps.slice(first + 1);
    if (failsToWrite || after.some(({ node }) => failsItself(node))) return true;
    const finals = finalReads(pipeline, query);
    const evaluated = [
      ...after.flatMap(evaluatedBy),
      ...(breaker ? evaluatedBy({ node: breaker, input: last }) : finals.map(({ expression }) => expression)),
    ];
    const settled =
      sharesRows || steps.some((step) => isEffect(step) || notesDropped(step))
        ? new Set<number>()
        : settledBy(
            [...steps.flatMap(({ node, input }) => readsOf(node, input)), ...finals],
            isColumnOf(steps[first]!.input),
          );
    const open = (node: Expression): Expression[] => (settled.has(identify(node)) ? [] : childrenOf(node));
    return reached(evaluated, open).some((node) => isFault(node) && !settled.has(identify(node)));
  };
}
