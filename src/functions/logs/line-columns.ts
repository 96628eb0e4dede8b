// A log format is no reader of its own. Its columns are expressions over a raw line, and so share one scan or match:
//
//   level STRING, ms INT under 'logfmt'   ->   PARSE_KV(line)['level'], READ FIELD(PARSE_KV(line)['ms'] AS INT)
import { literal, type Expression } from "../../ir/expression.js";
import { patternFor, type HiveSyntax, type LogFormat } from "../../ir/table.js";
import { BOOLEAN, INT, nullable, STRING, type Field } from "../../ir/types.js";
import { mapValue } from "../collections/access.js";
import { namedStruct } from "../collections/constructors.js";
import { caseOf, nullIf } from "../control/conditional.js";
import { hiveCell, readHiveValue } from "../csv/hive-text.js";
import type { CallSite } from "../definition.js";
import { jsonField } from "../json/json-tuple.js";
import { parseKv } from "../key-value/parse-kv.js";
import { isNotNull, notEquals, or, requirePresent } from "../operators/logic.js";
import { matchGroup } from "../regex/extract.js";
import { regexp } from "../regex/first-match.js";
import { splitPiece } from "../split/split-index.js";
import { failLine, readField, requirePairs } from "./fields.js";

const textAt = (value: string, { span }: CallSite): Expression => literal(value, STRING, span);

function matches(line: Expression, pattern: string, site: CallSite): Expression {
  return regexp.resolve([line, textAt(pattern, site)], site);
}

/** A condition that fails a line which doesn't fit, if there can be one. */
export function lineCheck(
  { syntax, lineColumn }: LogFormat,
  line: Expression,
  site: CallSite,
): Expression | undefined {
  if (syntax.kind === "json" || syntax.kind === "hive" || lineColumn !== undefined) return undefined;
  if (syntax.kind === "pairs") {
    const delimiters = [syntax.pairs, syntax.separator, syntax.quote].map((each) => textAt(each, site));
    return requirePairs.resolve([line, ...delimiters], site);
  }
  const failure = failLine.resolve([line, textAt(syntax.expected, site)], site);
  const check = or.resolve([matches(line, syntax.pattern, site), failure], site);
  return syntax.usual === undefined ? check : or.resolve([matches(line, syntax.usual, site), check], site);
}

/** What a line must meet to be a row. */
export function lineConditions(log: LogFormat, line: Expression, site: CallSite): Expression[] {
  const check = lineCheck(log, line, site);
  const isFilled = notEquals.resolve([line, textAt("", site)], site);
  return log.lineColumn === undefined && log.syntax.kind !== "hive"
    ? [isFilled, ...(check ? [check] : [])]
    : [];
}

function fieldText({ syntax }: LogFormat, record: Expression, name: string, site: CallSite): Expression {
  const text = (value: string): Expression => textAt(value, site);
  switch (syntax.kind) {
    case "pairs": {
      const pairs = parseKv.resolve(
        [record, ...[syntax.pairs, syntax.separator, syntax.quote].map(text)],
        site,
      );
      return mapValue.resolve([pairs, text(name)], site);
    }
    case "json":
      return jsonField.resolve([record, text(name), literal(true, BOOLEAN, site.span)], site);
    case "hive": {
      const { columns, separators, escape, nullText } = syntax;
      const args = [record, text(separators[0]!), literal(columns.indexOf(name), INT, site.span)];
      const cell =
        escape === ""
          ? splitPiece.resolve([...args, literal(0, INT, site.span)], site)
          : hiveCell.resolve([...args, text(escape)], site);
      return nullIf.resolve([cell, text(nullText)], site);
    }
    case "regex": {
      const { pattern, usual, groups, nullText } = syntax;
      const groupOf = (regex: string): Expression =>
        matchGroup.resolve([record, text(regex), literal(groups[name]!, INT, site.span)], site);
      const group =
        usual === undefined
          ? groupOf(pattern)
          : caseOf(
              [{ when: matches(record, usual, site), then: groupOf(usual) }],
              groupOf(pattern),
              name,
              site,
            );
      return nullText === undefined ? group : nullIf.resolve([group, text(nullText)], site);
    }
  }
}

function hiveValue(syntax: HiveSyntax, text: Expression, { name, type }: Field, site: CallSite): Expression {
  const { separators, nullText, escape } = syntax;
  if (type.kind === "string" && !type.instantIn && escape === "") return text;
  const constants = [separators, nullText, escape, name].map((each) => textAt(each, site));
  return readHiveValue.resolve([text, literal(null, nullable(type), site.span), ...constants], site);
}

function fieldValue(log: LogFormat, record: Expression, { name, type }: Field, site: CallSite): Expression {
  const text = fieldText(log, record, name, site);
  if (log.syntax.kind === "hive") return hiveValue(log.syntax, text, { name, type }, site);
  if (type.kind === "string") return text;
  if (type.kind === "row") {
    const fields = type.fields.flatMap((field) => [
      textAt(field.name, site),
      fieldValue(log, text, field, site),
    ]);
    const row = { when: isNotNull.resolve([text], site), then: namedStruct.resolve(fields, site) };
    return caseOf([row], undefined, name, site);
  }
  const constants = [name, patternFor(type, log) ?? "", "", ...(log.missingValues ?? [])].map((each) =>
    textAt(each, site),
  );
  return readField.resolve([text, literal(null, nullable(type), site.span), ...constants], site);
}

export function lineColumn(log: LogFormat, line: Expression, column: Field, site: CallSite): Expression {
  if (column.type.kind === "null") return literal(null, column.type, site.span);
  const value = column.name === log.lineColumn ? line : fieldValue(log, line, column, site);
  return column.type.nullable ? value : requirePresent.resolve([value, textAt(column.name, site)], site);
}
