import { translateJavaRegex } from "../../../templates/text/java-regex.js";
import { plainSyntax } from "../../functions/key-value/plain-syntax.js";
import { regexTree, requiredLiteral } from "../../functions/regex/regex-tree.js";
import { isEncodable } from "../../functions/span-match.js";
import {
  constantText,
  isCall,
  isFallible,
  someExpression,
  type Expression,
  type ExpressionOf,
} from "../../ir/expression.js";
import { definitionsIn, nodesOf, tableScansOf, type Plan } from "../../ir/plan.js";
import type { Table } from "../../ir/table.js";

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
  /** A line with a backslash may have it in JSON's escapes. */
  readonly mayBeEscaped: boolean;
}

/**
 * Text that every line of a raw table must contain for the query to keep it. It comes from a filter directly
 * over the table, and only from conditions ahead of the first that can fail, so no skipped line would have failed.
 */
export function requiredText(plan: Plan, table: Table): RequiredText | undefined {
  const [scan, ...others] = tableScansOf(plan).filter((each) => each.table === table);
  if (others.length > 0) return undefined;
  const definitions = definitionsIn(plan);
  const resolve = (node: Expression): Expression => {
    const definition = node.kind === "column" && definitions.get(node.column.id);
    return definition ? resolve(definition) : node;
  };
  const isDirect = (node: Plan): boolean =>
    node === scan || ((node.kind === "compute" || node.kind === "filter") && isDirect(node.input));

  function canFail(root: Expression): boolean {
    return someExpression(
      [root],
      (node) => (isFallible(node) && !isJsonText(node)) || (resolve(node) !== node && canFail(resolve(node))),
    );
  }

  /** If a value is always a stretch of the line but for escapes: the characters that those can stand for. */
  function escapesIn(value: Expression): string | undefined {
    const node = resolve(value);
    if (node.kind === "column") return scan!.columns.includes(node.column) ? "" : undefined;
    if (node.kind !== "lookup" && !isCall(node, ...CUTS)) return undefined;
    const quote = node.kind === "lookup" ? node.slot.quote : undefined;
    return escapesIn(node.args[0]!)?.concat(quote === undefined ? "" : `${quote}\\\n\r\t`);
  }

  function textFor(condition: Expression): string | undefined {
    if (!isCall(condition, "=", "LIKE", "REGEXP", "CONTAINS", "STARTSWITH", "ENDSWITH")) return undefined;
    const [left, right] = condition.args.map(resolve) as [Expression, Expression];
    const [subject, constant] =
      condition.name === "=" && left.kind === "literal"
        ? [right, constantText(left)]
        : [left, constantText(right)];
    const escapes = escapesIn(subject);
    if (constant === undefined || escapes === undefined) return undefined;
    const text = textIn(subject, constant, condition);
    return (
      text && longest([...escapes].reduce((parts, cut) => parts.flatMap((part) => part.split(cut)), [text]))
    );
  }

  /** What starts with a letter or a slash is not a number or an object, which an engine may write otherwise. */
  function jsonTextFor(condition: Expression): string | undefined {
    const sides = isCall(condition, "=") ? condition.args.map(resolve) : [];
    const constant = constantText(sides.find(({ kind }) => kind === "literal")) ?? "";
    const subject = sides.find(isJsonText);
    return subject && escapesIn(subject.args[0]!) === "" && /^[\p{L}/]/u.test(constant)
      ? constant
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
  const firstFallible = conditions.findIndex(canFail);
  const safe = conditions.slice(0, firstFallible < 0 ? undefined : firstFallible);
  const plain = longest(safe.flatMap((condition) => textFor(condition) ?? []));
  const text = longest([plain, ...safe.flatMap((condition) => jsonTextFor(condition) ?? [])]);
  return text.length >= SHORTEST_USEFUL && isEncodable(text)
    ? { text, mayBeEscaped: text !== plain }
    : undefined;
}

function longest(texts: readonly string[]): string {
  return texts.reduce((best, text) => (text.length > best.length ? text : best), "");
}
