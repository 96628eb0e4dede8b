import type { CompiledModule } from "../compile/modules.js";
import type { Tracer } from "../emit/trace.js";
import { regexDelimiter } from "../functions/key-value/delimiter.js";
import { plainSyntax } from "../functions/key-value/plain-syntax.js";
import {
  childrenOf,
  constantText,
  isCall,
  visitExpressions,
  type Expression,
  type ExpressionOf,
} from "../ir/expression.js";
import { groupBy } from "../ir/group-by.js";
import { createIdentify } from "../ir/identity.js";
import { definitionsIn, executedNodesOf, expressionsOf } from "../ir/plan.js";
import type { Finding, Sql } from "./finding.js";

type Lookup = ExpressionOf<"lookup">;

/** Which lookups of keys share a scan, which maps are never built, and what is slower than either. */
export function keyScanFindings({ query, hasBytePath }: CompiledModule, tracer: Tracer, sql: Sql): Finding[] {
  const definitions = definitionsIn(query.plan);
  const identify = createIdentify(definitions);
  const nodes: Expression[] = [];
  visitExpressions(
    [
      ...executedNodesOf(query.plan).flatMap(expressionsOf),
      ...query.result.map(({ expression }) => expression),
    ],
    (node) => nodes.push(node),
  );
  const lookups = nodes.filter((node) => node.kind === "lookup");
  const mapShape = ({ args }: { args: readonly Expression[] }): string =>
    args.slice(0, 3).map(identify).join();
  const maps = groupBy(
    nodes.filter((node) => isCall(node, "STR_TO_MAP", "PARSE_KV")),
    mapShape,
  );
  const findings: Finding[] = [];

  for (const about of groupBy(lookups, ({ scan }) => scan).values()) {
    const [first] = about;
    const keys = first.scan.slots.map(({ key }) => sql(key)).join(", ");
    if (first.scan.slots.length > 1)
      findings.push({ kind: "shared", about, text: `One scan of ${sql(first.args[0])} serves ${keys}.` });
    const isDecoded =
      hasBytePath && about.every((each) => each.slot.wants === "value" && !tracer.keptBytes(each));
    const reason = whyEveryPairIsCut(first, sql) ?? (isDecoded && whyDecoded(first.args[0], tracer, sql));
    if (reason) findings.push({ kind: "slow", about, text: `The scan for ${keys} ${reason}.` });
  }

  const indexed = lookups.filter(({ slot }) => !slot.rules.endsWith("KEYVALUE"));
  for (const [shape, about] of groupBy(indexed, mapShape)) {
    const text = `The map of ${sql(about[0].args[0])} is only indexed, so its keys are looked up in the text.`;
    if (!maps.has(shape)) findings.push({ kind: "unbuilt", about, text });
  }

  for (const about of maps.values()) {
    const [map] = about;
    const isMap = (node: Expression): boolean => identify(node) === identify(map);
    const user = nodes.find((node) => childrenOf(node).some(isMap));
    const reason = user
      ? `${sql(user)} reads all of it`
      : query.result.some(({ expression }) => isMap(expression))
        ? "it is a column of the result"
        : "it is stored by a sort, a grouping, a join or a UNION; index it before that to avoid this";
    const text = about.some(tracer.keptBytes)
      ? `Every pair of ${sql(map)} is listed, though the byte path decodes none to do so: ${reason}.`
      : `${sql(map)} is built: ${reason}.`;
    findings.push({ kind: "slow", about, text });
  }
  return findings;
}

function whyEveryPairIsCut({ args: [, pairs, separator], slot }: Lookup, sql: Sql): string | undefined {
  if (plainSyntax(pairs, separator, slot)) return undefined;
  const varying = [pairs, separator, slot.key].find((arg) => arg.kind !== "literal");
  const regex = [pairs, separator].find(
    (arg) => slot.rules === "STR_TO_MAP" && !regexDelimiter(constantText(arg) ?? ""),
  );
  const cause = varying
    ? `${sql(varying)} is not a constant`
    : regex
      ? `${sql(regex)} is a regex that is neither plain text nor a set of characters`
      : "the key can't be told by the start of a pair";
  return `cuts every pair, because ${cause}`;
}

function whyDecoded(text: Expression, tracer: Tracer, sql: Sql): string {
  const cause = tracer.keptBytes(text)
    ? "its delimiters can't be matched byte by byte"
    : `${sql(text)} is not a piece of the input`;
  return `runs on a decoded string, because ${cause}`;
}
