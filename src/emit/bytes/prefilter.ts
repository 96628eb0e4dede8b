import { translateJavaRegex } from "../../../templates/text/java-regex.js";
import { runtime, ts, type Fragment } from "../../code/fragment.js";
import { plainSyntax } from "../../functions/key-value/plain-syntax.js";
import { pairTestCode } from "../../functions/logs/pair-test.js";
import { regexTree, requiredLiteral } from "../../functions/regex/regex-tree.js";
import { invoke } from "../../functions/shorthand.js";
import { isEncodable } from "../../functions/spans/span-match.js";
import { resolved } from "../../ir/columns.js";
import {
  constantText,
  isCall,
  isFallible,
  someExpression,
  type Expression,
  type ExpressionOf,
} from "../../ir/expression.js";
import { definitionsIn, nodesOf, tableScansOf, type Plan } from "../../ir/plan.js";
import { logOf, type Table } from "../../ir/table.js";
import type { TableRecords } from "./format-code.js";

/** Shorter text is on most lines anyway, and searching for it first would only cost. */
const SHORTEST_USEFUL = 3;

/** The functions that give a stretch of their first argument. */
const CUTS = [
  "SPLIT_INDEX",
  "SPLIT_PART",
  "SPLIT PIECE",
  "SPLIT ELEMENT",
  "SHARED PIECE",
  "SUBSTRING",
  "SUBSTRING_INDEX",
  "LEFT",
  "RIGHT",
  "BTRIM",
  "REGEXP_EXTRACT",
];

/** Whether a call gives the text at a constant JSON path, or NULL. It then never fails. */
function isJsonText(node: Expression): node is ExpressionOf<"call"> {
  if (node.kind !== "call" || !node.json?.isWhole || node.type.kind !== "string") return false;
  if (node.name !== "JSON_VALUE") return !node.canFail;
  // Those arguments are its ON clauses.
  return node.args
    .slice(3)
    .every((arg) => arg.kind === "literal" && (arg.value === null || arg.value === false));
}

interface RequiredText {
  readonly text: string;
  /** A line with a backslash may have it in the escapes of JSON or of a quoted value. */
  readonly mayBeEscaped: boolean;
}

/** Code that creates a raw format which passes over the lines that the query can do without, if it can tell them. */
export function prefilteredFormat(
  plan: Plan,
  { table, format, buffer }: TableRecords,
  fileColumns: readonly string[],
): Fragment | undefined {
  const { syntax, lineColumn } = logOf(format) ?? {};
  if (syntax?.kind === "hive") return undefined;
  const needsPairs = syntax?.kind === "pairs" && lineColumn === undefined;
  const sound = needsPairs ? pairTestCode(buffer, syntax.pairs, syntax.separator) : undefined;
  const required = requiredText(plan, table, fileColumns, sound !== undefined);
  if (!required) return undefined;
  const escape = required.mayBeEscaped ? "\\" : sound && ts`undefined`;
  return invoke(runtime.linesContaining, buffer, required.text, escape, sound);
}

/**
 * Text that every line of a raw table must contain for the query to keep it. It comes from a filter directly
 * over the table, and only from conditions ahead of the first that can fail, so no skipped line would have failed.
 * A log's own check for pairs doesn't count where the reader `testsPairs`.
 */
function requiredText(
  plan: Plan,
  table: Table,
  fileColumns: readonly string[],
  testsPairs: boolean,
): RequiredText | undefined {
  const [scan, ...others] = tableScansOf(plan).filter((each) => each.table === table);
  if (others.length > 0) return undefined;
  const definitions = definitionsIn(plan);
  const resolve = (node: Expression): Expression => resolved(node, definitions);
  const isDirect = (node: Plan): boolean =>
    node === scan || ((node.kind === "compute" || node.kind === "filter") && isDirect(node.input));

  function canFail(root: Expression): boolean {
    return someExpression(
      [root],
      (node) => (isFallible(node) && !isJsonText(node)) || (resolve(node) !== node && canFail(resolve(node))),
    );
  }

  /** If a value is always a stretch of the line: whether that may have escapes. */
  function hasEscapes(value: Expression): boolean | undefined {
    const node = resolve(value);
    if (node.kind === "column")
      return scan!.columns.includes(node.column) && !fileColumns.includes(node.column.name)
        ? false
        : undefined;
    if (node.kind !== "lookup" && !isCall(node, ...CUTS)) return undefined;
    const inner = hasEscapes(node.args[0]!);
    return inner === false ? node.kind === "lookup" && node.slot.quote !== undefined : inner;
  }

  function textFor(condition: Expression): RequiredText | undefined {
    if (!isCall(condition, "=", "LIKE", "REGEXP", "CONTAINS", "STARTSWITH", "ENDSWITH")) return undefined;
    const [left, right] = condition.args.map(resolve) as [Expression, Expression];
    const [subject, constant] =
      condition.name === "=" && left.kind === "literal"
        ? [right, constantText(left)]
        : [left, constantText(right)];
    const mayBeEscaped = hasEscapes(subject);
    if (constant === undefined || mayBeEscaped === undefined) return undefined;
    return { text: textIn(subject, constant, condition) ?? "", mayBeEscaped };
  }

  /** What starts with a letter or a slash is not a number or an object, which an engine may write otherwise. */
  function jsonTextFor(condition: Expression): RequiredText | undefined {
    const sides = isCall(condition, "=") ? condition.args.map(resolve) : [];
    const constant = constantText(sides.find(({ kind }) => kind === "literal")) ?? "";
    const subject = sides.find(isJsonText);
    return subject && hasEscapes(subject.args[0]!) === false && /^[\p{L}/]/u.test(constant)
      ? { text: constant, mayBeEscaped: true }
      : undefined;
  }

  function textIn(
    subject: Expression,
    constant: string,
    condition: ExpressionOf<"call">,
  ): string | undefined {
    if (condition.name === "LIKE") {
      const escape = constantText(condition.args[2])!;
      return escape !== "" && constant.includes(escape) ? undefined : longest(constant.split(/[%_]/));
    }
    if (condition.name === "REGEXP") return requiredLiteral(regexTree(translateJavaRegex(constant)));
    if (condition.name !== "=") return constant;
    if (subject.kind !== "lookup" || ["MULTI_KEYVALUE", "PARSE_KV"].includes(subject.slot.rules))
      return constant;
    const separator = plainSyntax(subject.args[1], subject.args[2], subject.slot)?.separator;
    return separator?.kind === "text"
      ? `${constantText(subject.slot.key)}${separator.text}${constant}`
      : constant;
  }

  const conditions = nodesOf(plan).flatMap((node) =>
    node.kind !== "filter" || !isDirect(node)
      ? []
      : node.condition.kind === "and"
        ? node.condition.args
        : [node.condition],
  );
  const firstFallible = conditions.findIndex(
    (each) => canFail(each) && !(testsPairs && isCall(each, "REQUIRE PAIRS")),
  );
  const safe = conditions.slice(0, firstFallible < 0 ? undefined : firstFallible);
  return safe
    .flatMap((condition) => textFor(condition) ?? jsonTextFor(condition) ?? [])
    .filter(({ text }) => text.length >= SHORTEST_USEFUL && isEncodable(text))
    .sort((a, b) => b.text.length - a.text.length)[0];
}

function longest(texts: readonly string[]): string {
  return texts.reduce((best, text) => (text.length > best.length ? text : best), "");
}
