import type { Dialect, DialectName } from "../dialects/dialect.js";
import { reject } from "../ir/diagnostic.js";
import { spanOver } from "../ir/source.js";
import type { Identifier, Statement } from "./ast.js";
import { groupBrackets } from "./brackets.js";
import { Cursor } from "./cursor.js";
import { tokenize, type Token } from "./lexer.js";
import { endOf } from "./mask.js";
import { readStatement } from "./statement.js";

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

export function parseScript(text: string, dialect: Dialect): Statement[] {
  const statements: Statement[] = [];
  let tokens: Token[] = [];
  let moduleName: Identifier | undefined;

  function finishStatement(): void {
    if (tokens.length === 0) return;
    const items = groupBrackets(tokens);
    const end = endOf(items);
    const body = new Cursor([], dialect, end).over(items, end, readStatement);
    statements.push({ ...body, span: spanOver(items[0]!.span, end), moduleName });
    [tokens, moduleName] = [[], undefined];
  }

  for (const token of tokenize(text, dialect)) {
    if (token.kind === "symbol" && token.value === ";") finishStatement();
    else if (token.kind !== "comment") tokens.push(token);
    else if (tokens.length === 0) moduleName = nameDirective(token) ?? moduleName;
  }
  finishStatement();
  return statements;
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
