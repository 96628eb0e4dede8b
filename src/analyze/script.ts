import { sameName, type Dialect } from "../dialects/dialect.js";
import { reject, type Problem } from "../ir/diagnostic.js";
import type { Query } from "../ir/plan.js";
import type { Span } from "../ir/source.js";
import type { Table } from "../ir/table.js";
import type * as ast from "../parse/ast.js";
import { withUniqueNames } from "./column-names.js";
import type { Analysis, Named } from "./context.js";
import { declaredFormat, ignoredFormatOptions } from "./format.js";
import { analyzeView, findNamed } from "./from.js";
import { analyzeInsert } from "./insert.js";
import { analyzeQuery } from "./query.js";
import { applySetting } from "./set.js";
import { defineTable } from "./table.js";

/** A SELECT or an INSERT, under the settings that held where it stands. */
export interface ScriptQuery {
  readonly query: Query;
  readonly dialect: Dialect;
  readonly sink: { readonly table: Table; readonly overwrite: boolean; readonly span: Span } | undefined;
  /** `INSERT ... VALUES`, which gives no module. */
  readonly isSampleData: boolean;
  readonly moduleName: ast.Identifier | undefined;
  readonly span: Span;
}

export interface Script {
  readonly tables: readonly Table[];
  readonly queries: readonly ScriptQuery[];
}

export function analyzeScript(
  statements: readonly ast.Statement[],
  initial: Dialect,
  warn: (problem: Problem) => void,
): Script {
  const tables: Table[] = [];
  const queries: ScriptQuery[] = [];
  let dialect = initial;
  let visible: readonly Named[] = [];
  let lastColumnId = 0;

  const others = ({ name }: ast.Identifier): Named[] =>
    visible.filter((each) => !sameName(dialect, each.name, name));
  function declare(name: ast.Identifier, onConflict: ast.OnConflict, named: Named): void {
    const isTaken = others(name).length < visible.length;
    if (isTaken && onConflict === "fail")
      reject(
        "duplicate-name",
        `\`${name.name}\` already exists`,
        name.span,
        "rename it, or add IF NOT EXISTS",
      );
    if (!isTaken || onConflict === "replace") visible = [...others(name), named];
  }

  for (const statement of statements) {
    const analysis: Analysis = {
      dialect,
      visible,
      warn,
      query: analyzeQuery,
      newColumn: (name, type) => ({ id: ++lastColumnId, name, type }),
    };
    const common = { dialect, moduleName: statement.moduleName, span: statement.span };
    switch (statement.kind) {
      case "set":
        dialect = applySetting(dialect, statement.option, warn);
        break;
      case "create-table": {
        const table = defineTable(statement, dialect);
        declaredFormat(table);
        ignoredFormatOptions(table).forEach(warn);
        declare(statement.name, statement.onConflict, { kind: "table", name: table.name, table });
        tables.push(table);
        break;
      }
      case "create-view": {
        const { view } = statement;
        analyzeView(view, analysis);
        declare(view.name, statement.onConflict, { kind: "view", name: view.name.name, view, visible });
        break;
      }
      case "drop":
        if (!statement.ifExists) findNamed(statement.name, analysis);
        visible = others(statement.name);
        break;
      case "select": {
        const { plan, result } = analyzeQuery(statement.query, analysis);
        queries.push({
          ...common,
          query: { plan, result: withUniqueNames(result) },
          sink: undefined,
          isSampleData: false,
        });
        break;
      }
      case "insert": {
        const target = findNamed(statement.table, analysis);
        const { span } = statement.table;
        if (target.kind === "view")
          reject(
            "unknown-table",
            `\`${target.name}\` is a view, which can't be written to`,
            span,
            "insert into a table",
          );
        const query = analyzeInsert(statement, target.table, analysis);
        const sink = { table: target.table, overwrite: statement.overwrite, span };
        queries.push({ ...common, query, sink, isSampleData: statement.query.body.kind === "values" });
        break;
      }
    }
  }
  return { tables, queries };
}
