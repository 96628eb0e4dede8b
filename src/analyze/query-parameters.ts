// A parameter gets its type from a trial. The query is analysed with the parameter as a NULL of no type, and the casts
// that functions and operators put around it say what they want. So no function needs a rule of its own.
import type { Dialect } from "../dialects/dialect.js";
import { commonType } from "../functions/coercion.js";
import { reject, type Problem } from "../ir/diagnostic.js";
import { childrenOf, isCall, type Column, type Expression } from "../ir/expression.js";
import { allExpressions, type Query } from "../ir/plan.js";
import { isQueryParameter } from "../ir/query-parameters.js";
import type { Span } from "../ir/source.js";
import { containsType, isNumeric, NULL, nullable, STRING, typeName, type SqlType } from "../ir/types.js";
import type { Identifier } from "../parse/ast.js";
import type { Analysis, QueryParameters } from "./context.js";
import { faultsOf } from "./recovery.js";

interface Demand {
  readonly type: SqlType;
  readonly span: Span;
}

/** What the trials have found out about one parameter. */
interface Finding {
  readonly demands: Demand[];
  /** The query tests it for NULL, so it may be NULL. */
  isOptional: boolean;
  settled?: SqlType | Problem;
}

/** Analyses a whole query, which may have parameters. One that has none is analysed once. */
export function withParameters(outer: Analysis, analyze: (analysis: Analysis) => Query): Query {
  const findings = new Map<string, Finding>();
  const { problems } = outer.faults;
  const pass = (isTrial: boolean, faults = outer.faults): Query => {
    const parameters = createParameters(findings, isTrial, outer);
    const query = analyze({ ...outer, faults, parameters });
    allExpressions(query).forEach(parameters.observe);
    return query;
  };
  try {
    const query = pass(true);
    if (findings.size === 0) return query;
  } catch (error) {
    if (findings.size === 0) throw error;
  }
  // One parameter's type may settle another's, as in `n = :a + :b`.
  while (settle(findings, outer.dialect)) faultsOf((faults) => pass(true, faults));
  problems.length = outer.faults.count = 0;
  try {
    return pass(false);
  } finally {
    // Any other error may be why a type was not found.
    const others = problems.filter(({ code }) => code !== "unknown-parameter-type");
    if (others.length > 0) problems.splice(0, Infinity, ...others);
  }
}

function createParameters(
  findings: Map<string, Finding>,
  isTrial: boolean,
  analysis: Analysis,
): QueryParameters {
  const columns = new Map<string, Column>();
  const seen = new WeakSet<Expression>();
  const findingFor = (node: Expression | undefined): Finding | undefined =>
    isQueryParameter(node) ? findings.get(node.column.name) : undefined;
  const isCast = (node: Expression): boolean => isCall(node, "CAST", "TRY_CAST");

  function use({ name, span }: Identifier): Expression {
    if (!findings.has(name)) findings.set(name, { demands: [], isOptional: false });
    const { settled = isTrial ? NULL : untyped(name, span), isOptional } = findings.get(name)!;
    if ("code" in settled) reject(settled.code, settled.message, settled.span, settled.hint);
    if (!columns.has(name)) columns.set(name, analysis.newColumn(name, nullable(settled, isOptional)));
    const column = columns.get(name)!;
    return { kind: "parameter", isOfQuery: true, column, type: column.type, span };
  }

  function observe(node: Expression): void {
    if (!isTrial || findings.size === 0 || seen.has(node)) return;
    seen.add(node);
    const children = childrenOf(node);
    const [operand] = children;
    if (isCast(node) && !containsType(node.type, ({ kind }) => kind === "null"))
      findingFor(operand)?.demands.push({ type: node.type, span: operand!.span });
    const tested =
      isCall(node, "IS NULL") && findingFor(isCast(operand!) ? childrenOf(operand!)[0] : operand);
    if (tested) tested.isOptional = true;
    children.forEach(observe);
  }
  return { use, observe };
}

function untyped(name: string, span: Span): never {
  const message = `nothing here says what type \`:${name}\` has`;
  return reject("unknown-parameter-type", message, span, `write CAST(:${name} AS STRING), or another type`);
}

/** Gives a type to each parameter that has been asked for one, and says whether there was any. */
function settle(findings: ReadonlyMap<string, Finding>, dialect: Dialect): boolean {
  const open = [...findings].filter(([, { settled, demands }]) => !settled && demands.length > 0);
  for (const [name, finding] of open) finding.settled = typeFor(name, finding.demands, dialect);
  return open.length > 0;
}

function typeFor(name: string, demands: readonly Demand[], dialect: Dialect): SqlType | Problem {
  const ordered = demands.toSorted((a, b) => a.span.start - b.span.start);
  let type = ordered[0]!.type;
  for (const { type: other, span } of ordered) {
    const isAlike = type.kind === other.kind || (isNumeric(type) && isNumeric(other));
    const common = isAlike && commonType(type, other, dialect);
    if (!common) {
      const message = `\`:${name}\` is ${typeName(other)} here, but ${typeName(type)} before`;
      const hint = `use two parameters, or write CAST(CAST(:${name} AS ${typeName(type)}) AS ${typeName(other)})`;
      return { code: "type-mismatch", message, span, hint };
    }
    type = common;
  }
  return type.kind === "string" ? STRING : type;
}
