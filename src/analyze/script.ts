import type { Dialect } from "../dialects/dialect.js";
import { DEFAULT_SESSION, type Semantics } from "../dialects/session.js";
import { userFunction, type Signature, type UserFunction } from "../functions/imported.js";
import { reject, type Problem } from "../ir/diagnostic.js";
import type { Query } from "../ir/plan.js";
import type { Source, Span } from "../ir/source.js";
import type { Table } from "../ir/table.js";
import type * as ast from "../parse/ast.js";
import { withUniqueNames } from "./column-names.js";
import type { Analysis, Named } from "./context.js";
import { fingerprintOf } from "./fingerprint.js";
import { analyzeView, findNamed } from "./from.js";
import { analyzeInsert } from "./insert.js";
import { afterUse, defaultNamespace, fullName, refersTo } from "./namespace.js";
import { withParameters } from "./query-parameters.js";
import { analyzeQuery } from "./query.js";
import { faultsOf, type Faults } from "./recovery.js";
import { applySetting } from "./set.js";
import { readTable } from "./tables/computed-columns.js";
import { declaredFormat, ignoredFormatOptions } from "./tables/format.js";
import { withInherited } from "./tables/table-like.js";
import { defineTable } from "./tables/table.js";

/** A SELECT or an INSERT, under the settings that held where it stands. */
export interface ScriptQuery extends Semantics {
  readonly query: Query;
  /** What its snapshots are tied to. */
  readonly fingerprint: string;
  readonly sink: { readonly table: Table; readonly overwrite: boolean; readonly span: Span } | undefined;
  /** `INSERT ... VALUES`, which gives no module. */
  readonly isSampleData: boolean;
  readonly moduleName: ast.Identifier | undefined;
  /** The same for the INSERTs of one statement set. */
  readonly set: number | undefined;
  readonly span: Span;
}

export interface Script {
  /** The text that all spans are ranges of. */
  readonly source: Source;
  readonly tables: readonly Table[];
  readonly queries: readonly ScriptQuery[];
}

interface Host {
  warn(problem: Problem): void;
  fail(problem: Problem): void;
  /** Needed only if the script declares a function. */
  readonly signatureOf: ((definition: ast.FunctionDefinition) => Signature) | undefined;
}

/** Goes on after errors, which it hands to `fail`. The result is of use only if there were none. */
export function analyzeScript(
  source: Source,
  statements: readonly ast.Statement[],
  initial: Dialect,
  { warn, fail, signatureOf }: Host,
): Script {
  const tables: Table[] = [];
  const queries: ScriptQuery[] = [];
  const functions = new Map<string, UserFunction>();
  let dialect = initial;
  let session = DEFAULT_SESSION;
  let visible: readonly Named[] = [];
  let namespace = defaultNamespace(dialect);
  let lastColumnId = 0;

  const others = ({ name }: ast.Identifier): Named[] =>
    visible.filter((each) => !refersTo(name, each.name, namespace, dialect));
  function declare(name: ast.Identifier, onConflict: ast.OnConflict, named: Named): void {
    if (takesName(name, others(name).length < visible.length, onConflict)) visible = [...others(name), named];
  }

  function analyzeStatement(statement: ast.Statement, faults: Faults): void {
    const analysis: Analysis = {
      dialect,
      session,
      visible,
      namespace,
      faults,
      functions,
      warn,
      query: analyzeQuery,
      newColumn: (name, type) => ({ id: ++lastColumnId, name, type }),
    };
    const common = (query: ast.Query): Omit<ScriptQuery, "query" | "sink" | "isSampleData"> => ({
      dialect,
      session,
      fingerprint: fingerprintOf(query, visible, dialect, source.text),
      moduleName: statement.moduleName,
      set: statement.set,
      span: statement.span,
    });
    switch (statement.kind) {
      case "no-effect":
        break;
      case "use":
        namespace = afterUse(namespace, statement.target, statement.name, dialect);
        break;
      case "set":
        ({ dialect, session } = applySetting(analysis, statement.option, warn));
        break;
      case "create-table": {
        const definition = withInherited(statement, analysis);
        const table = defineTable(definition, dialect);
        const named = { kind: "table", name: fullName(table.name, namespace), table, definition } as const;
        readTable(named, table.span, analysis);
        declaredFormat(table);
        ignoredFormatOptions(table).forEach(warn);
        declare(statement.name, statement.onConflict, named);
        tables.push(table);
        break;
      }
      case "create-view": {
        const { view } = statement;
        withParameters(analysis, (inner) => analyzeView(view, inner));
        // Spark's temporary views belong to no database.
        const name =
          dialect.name === "spark" && !view.name.name.includes(".") && statement.temporary
            ? view.name.name
            : fullName(view.name.name, namespace);
        const named: Named = {
          kind: "view",
          name,
          view,
          namespace,
          // A view reads whatever its names mean when it is used, so it follows a table that is made anew.
          get visible() {
            return visible.filter((each) => each !== named);
          },
        };
        declare(view.name, statement.onConflict, named);
        break;
      }
      case "create-function": {
        const { name } = statement.name;
        if (takesName(statement.name, functions.has(name.toUpperCase()), statement.onConflict))
          functions.set(name.toUpperCase(), userFunction(name, signatureOf!(statement)));
        break;
      }
      case "drop-function":
        if (!functions.delete(statement.name.name.toUpperCase()) && !statement.ifExists)
          reject(
            "unknown-function",
            `no function \`${statement.name.name}\` has been created`,
            statement.name.span,
            "add IF EXISTS",
          );
        break;
      case "drop":
        if (!statement.ifExists) findNamed(statement.name, analysis);
        visible = others(statement.name);
        break;
      case "select": {
        const { plan, result } = withParameters(analysis, (inner) => analyzeQuery(statement.query, inner));
        queries.push({
          ...common(statement.query),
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
            `\`${statement.table.name}\` is a view, which can't be written to`,
            span,
            "insert into a table",
          );
        const isPartial = statement.overwrite && target.definition.partitionedBy.length > 0;
        if (isPartial && queries.some(({ sink }) => sink?.table === target.table))
          reject(
            "unsupported",
            "overwriting some partitions of a table that the script has written is not supported",
            span,
            "use INSERT INTO",
          );
        const query = withParameters(analysis, (inner) => analyzeInsert(statement, target.table, inner));
        const sink = { table: target.table, overwrite: statement.overwrite, span };
        queries.push({
          ...common(statement.query),
          query,
          sink,
          isSampleData: statement.query.body.kind === "values",
        });
        break;
      }
    }
  }

  for (const statement of statements) faultsOf((faults) => analyzeStatement(statement, faults)).forEach(fail);
  return { source, tables, queries };
}

/** Whether a CREATE has an effect. */
function takesName({ name, span }: ast.Identifier, isTaken: boolean, onConflict: ast.OnConflict): boolean {
  if (isTaken && onConflict === "fail")
    reject("duplicate-name", `\`${name}\` already exists`, span, "rename it, or add IF NOT EXISTS");
  return !isTaken || onConflict === "replace";
}
