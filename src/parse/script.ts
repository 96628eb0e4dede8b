import type { Dialect, DialectName } from "../dialects/dialect.js";
import { CompileError, reject, type Problem } from "../ir/diagnostic.js";
import { spanOver } from "../ir/source.js";
import type { Identifier, Statement } from "./ast.js";
import { groupBrackets } from "./brackets.js";
import { Cursor } from "./cursor.js";
import type { Expanded } from "./expand.js";
import { tokenize, type Token } from "./lexer.js";
import { endOf } from "./queries/mask.js";
import { readInserts, seesInsert } from "./statements/insert.js";
import { readSet } from "./statements/set.js";
import { takeSetMark, withSets } from "./statements/statement-set.js";
import { readStatement } from "./statements/statement.js";
import { asUnsupported } from "./unsupported.js";

/** The dialect that a `-- dialect:` line names. */
export function declaredDialect(text: string): DialectName | undefined {
  const found = /^[ \t\uFEFF]*--[ \t]*dialect:[ \t]*(\S+)[ \t]*$/dim.exec(text);
  if (!found) return undefined;
  const name = found[1]!.toLowerCase();
  if (name === "flink" || name === "spark") return name;
  const [start, end] = found.indices![1]!;
  return reject(
    "invalid-option",
    `there is no dialect \`${found[1]}\``,
    { start, end },
    "use flink or spark",
  );
}

/** The statements that can be parsed. The errors of the others go to `fail`. */
export function parseScript(
  text: string,
  statements: readonly Expanded[],
  dialect: Dialect,
  fail: (problem: Problem) => void,
): Statement[] {
  let isWhole = true;
  const parsed = statements.flatMap(({ span, code, problems }): Statement | Statement[] => {
    problems.forEach(fail);
    isWhole &&= problems.length === 0;
    if (problems.length > 0) return [];
    const option = readSet(code, span.start);
    if (option) return { kind: "set", option, span, moduleName: undefined };
    try {
      return parseStatement(tokenize(text.slice(0, span.end), dialect, span.start), dialect);
    } catch (error) {
      if (!(error instanceof CompileError)) throw error;
      fail(asUnsupported(error.problem, code, span.start));
      isWhole = false;
      return [];
    }
  });
  return withSets(parsed, isWhole, fail);
}

/** Gives none where there is nothing but comments, and one for each INSERT of Hive's `FROM ... INSERT ... INSERT`. */
export function parseStatement(tokens: readonly Token[], dialect: Dialect): Statement[] {
  const first = tokens.findIndex(({ kind }) => kind !== "comment");
  if (first < 0) return [];
  // The first INSERT of a statement set has its name after the set's opening.
  const opening = /^(EXECUTE|BEGIN)$/i.test(tokens[first]!.value)
    ? tokens.findIndex(({ kind, value }) => kind === "word" && /^INSERT$/i.test(value))
    : first;
  const comments = tokens.slice(0, Math.max(first, opening)).filter(({ kind }) => kind === "comment");
  const moduleName = comments.map(nameDirective).findLast(Boolean);
  const items = groupBrackets(tokens.filter(({ kind }) => kind !== "comment"));
  const end = endOf(items);
  return new Cursor([], dialect, end).over(items, end, (cursor): Statement[] => {
    const setMark = takeSetMark(cursor);
    if (cursor.sees("EXECUTE", "INSERT") || cursor.sees("EXECUTE", "SELECT")) cursor.next();
    const span = spanOver(cursor.done ? items[0]!.span : cursor.span, end);
    if (setMark && cursor.done) return [{ kind: "no-effect", span, moduleName, setMark }];
    const bodies = seesInsert(cursor) ? readInserts(cursor) : [readStatement(cursor)];
    if (bodies.length === 1) return [{ ...bodies[0]!, span, moduleName, setMark }];
    const numbered = (place: number): Identifier | undefined =>
      moduleName && place > 1 ? { ...moduleName, name: `${moduleName.name}_${place}` } : moduleName;
    return bodies.map((body, i) => ({ ...body, span, moduleName: numbered(i + 1), set: span.start }));
  });
}

function nameDirective({ value, span }: Token): Identifier | undefined {
  const name = /^--\s*name:\s*(\S+)\s*$/i.exec(value)?.[1];
  if (name === undefined) return undefined;
  if (!/^[\p{L}\p{N}_][\p{L}\p{N}_.-]*$/u.test(name)) {
    reject(
      "invalid-option",
      `\`${name}\` can't be a module's name`,
      span,
      "use letters, digits, `_`, `-` and `.`",
    );
  }
  return { name, span };
}
