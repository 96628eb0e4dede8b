import { reject } from "../../ir/diagnostic.js";
import type { OnConflict, StatementBody } from "../ast.js";
import type { Cursor } from "../cursor.js";
import { readRoutine } from "./routine.js";

const FILE = /^(.+\.[mc]?[jt]sx?)(?:#(.+))?$/;

/** Takes `[TEMPORARY] [SYSTEM] FUNCTION`, if that comes next. */
export function takeFunctionKeywords(cursor: Cursor): boolean {
  return [[], ["TEMPORARY"], ["TEMP"], ["TEMPORARY", "SYSTEM"]].some((words) =>
    cursor.take(...words, "FUNCTION"),
  );
}

/** Reads `[IF NOT EXISTS] name AS './geo.ts#country' [LANGUAGE TYPESCRIPT]`, or a function in SQL. */
export function readCreateFunction(cursor: Cursor, replaces: boolean): StatementBody {
  const onConflict: OnConflict = cursor.take("IF", "NOT", "EXISTS") ? "keep" : replaces ? "replace" : "fail";
  const name = cursor.name("a function's name");
  if (cursor.sees("(")) return { kind: "create-routine", onConflict, routine: readRoutine(cursor, name) };
  const hint = `write AS './functions.ts#${name.name}' LANGUAGE TYPESCRIPT`;
  const refuse = (): never =>
    reject(
      "unsupported",
      "a function must be in SQL, or an export of a TypeScript or JavaScript file",
      cursor.since(name.span),
      hint,
    );
  if (!cursor.take("AS")) refuse();
  const { name: target, span } = cursor.string("a file and an export, in quotes");
  if (cursor.take("LANGUAGE") && !cursor.takeAny("TYPESCRIPT", "JAVASCRIPT")) refuse();
  const [, path, exportName = "default"] = FILE.exec(target) ?? refuse();
  return { kind: "create-function", onConflict, name, file: { name: path!, span }, exportName };
}
