import type { CompiledModule } from "../compile/modules.js";
import type { Dialect } from "../dialects/dialect.js";
import type { Origin, TracedText, Tracer } from "../emit/trace.js";
import { findFunction } from "../functions/catalog.js";
import { childrenOf, isCall, type Expression } from "../ir/expression.js";
import { tableScansOf } from "../ir/plan.js";
import { countsNanos, isNested } from "../ir/types.js";
import type { PhysicalPlan } from "../lower/physical-plan.js";
import type { Finding, Sql } from "./finding.js";

const DECODERS = ["sliceText", "unpackText"];
const JSON_PARSERS = ["parseJsonDocument", "documentAt", "sparkFromJson"];

/** The parameters whose text is a small program, which is compiled with the query only if it is a literal. */
const PROGRAM = /pattern|regex|format|path|zone/i;

/** These have findings of their own. */
const isKeyValue = (node: Expression): boolean =>
  node.kind === "lookup" || isCall(node, "STR_TO_MAP", "PARSE_KV");

const slow = (text: string, ...about: Expression[]): Finding => ({ kind: "slow", text, about });

/** What the code that was written does for each row beyond working on bytes and numbers. */
export function slowValues(
  { query, statement, hasBytePath }: CompiledModule,
  tracer: Tracer,
  sql: Sql,
): Finding[] {
  const cells = new Set(
    hasBytePath ? tableScansOf(query.plan).flatMap(({ columns }) => columns.map(({ id }) => id)) : [],
  );
  // The byte path, if there is one, is written first.
  const usual = tracer.bodies()[0]!.filter((piece) => piece.origin && !piece.isFallback);
  const calling = (helpers: readonly string[]): Origin[] =>
    usual.flatMap(({ isHelper, text, origin }: TracedText) =>
      isHelper && helpers.includes(text) ? origin! : [],
    );
  const evaluated = [...new Set([...new Set(usual.map(({ origin }) => origin!))].flatMap(expressionsIn))];
  const parsers = calling(JSON_PARSERS).flatMap((origin) => expressionsIn(origin).findLast(isAnyCall) ?? []);
  const isBuilt = (node: Expression): boolean =>
    isNested(node.type) &&
    !tracer.keptBytes(node) &&
    (node.kind === "call"
      ? !node.args.some(({ type }) => isNested(type))
      : node.kind === "column" && cells.has(node.column.id)) &&
    !isKeyValue(node);
  return [
    ...calling(hasBytePath ? DECODERS : []).flatMap((origin) => decoding(origin, tracer, sql)),
    ...parsers.map((node) => slow(`${sql(node)} parses its JSON into a tree.`, node)),
    ...evaluated
      .filter(isBuilt)
      .map((node) => slow(`The ${node.type.kind.toUpperCase()} ${sql(node)} is built.`, node)),
    ...evaluated
      .filter(({ kind, type }) => kind === "column" && type.kind === "timestamp" && countsNanos(type))
      .map((node) => slow(`${sql(node)} counts nanoseconds, which take a bigint.`, node)),
    ...evaluated.flatMap((node) =>
      programsOf(node, statement.dialect).map((arg) =>
        slow(`${sql(arg)} is not a literal, so ${sql(node)} interprets it at run time.`, node),
      ),
    ),
  ];
}

const isAnyCall = ({ kind }: Expression): boolean => kind === "call";

/** Outermost first. */
function expressionsIn({ compiling, values }: Origin): Expression[] {
  return [...compiling, ...values];
}

function decoding(origin: Origin, tracer: Tracer, sql: Sql): Finding[] {
  const texts = origin.values.filter(tracer.keptBytes);
  const operandOf = (node: Expression): Expression | undefined =>
    childrenOf(node).find((arg) => texts.includes(arg));
  const user = expressionsIn(origin).findLast((node) => !texts.includes(node) && operandOf(node));
  if (user) {
    const text = operandOf(user)!;
    return isKeyValue(user) ? [] : [slow(`${sql(text)} is decoded for ${sql(user)}.`, user)];
  }
  const [text] = texts;
  const cell = origin.compiling.at(-1);
  if (!text && cell?.kind === "column") return [slow(`${sql(cell)} is decoded to be parsed.`, cell)];
  const purpose = (origin.operator as PhysicalPlan | undefined)?.operator ?? "the result";
  return text ? [slow(`${sql(text)} is decoded for ${purpose}.`, text)] : [];
}

function programsOf(node: Expression, dialect: Dialect): Expression[] {
  if (node.kind !== "call" || node.imported) return [];
  const parameters =
    findFunction(dialect.name, node.name)
      ?.signature.replace(/'[^']*'/g, "")
      .split(",") ?? [];
  return node.args.filter(
    ({ kind, type }, i) => kind !== "literal" && type.kind === "string" && PROGRAM.test(parameters[i] ?? ""),
  );
}
