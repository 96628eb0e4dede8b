import type { Dialect } from "../dialects/dialect.js";
import { DEFAULT_SESSION, type Semantics } from "../dialects/session.js";
import type { Signature } from "../functions/imported.js";
import { reject, type Problem } from "../ir/diagnostic.js";
import type { Query } from "../ir/plan.js";
import type { Source, Span } from "../ir/source.js";
import type { Table } from "../ir/table.js";
import { containsType, isVariant } from "../ir/types.js";
import type * as ast from "../parse/ast.js";
import type { Analysis } from "./context.js";
import { fingerprintOf } from "./fingerprint.js";
import { afterUse, defaultNamespace } from "./namespace.js";
import { withParameters } from "./query-parameters.js";
import { analyzeQuery } from "./query.js";
import { faultsOf, type Faults } from "./recovery.js";
import { withUniqueNames } from "./select/column-names.js";
import { alterTable, rename } from "./statements/alter-table.js";
import { declare, type Catalog, type Sink, type StatementContext } from "./statements/catalog.js";
import { createView, dropDatabase, dropNamed, newTable } from "./statements/declarations.js";
import { describe, showTables } from "./statements/describe.js";
import { createFunction, createRoutine, dropFunction } from "./statements/functions.js";
import { refuseEarlierTarget } from "./statements/multi-insert.js";
import { changePartitions } from "./statements/partitions.js";
import { applySetting } from "./statements/set.js";
import { declareVariables, dropVariable, noteChange, setVariables } from "./statements/variables.js";
import { createTableAs, insert } from "./statements/write.js";
import { withoutBlankLines } from "./tables/log-fields.js";
import { withOneVariant } from "./tables/options-hint.js";

/** A SELECT or an INSERT, under the settings that held where it stands. */
export interface ScriptQuery extends Semantics {
  readonly query: Query;
  /** What its snapshots are tied to. */
  readonly fingerprint: string;
  readonly sink: Sink | undefined;
  /** `INSERT ... VALUES`, the upkeep of a table in memory, or a DESCRIBE or SHOW. It gives no module. */
  readonly isSampleData: boolean;
  readonly moduleName: ast.Identifier | undefined;
  /** The views that it reads, those of WITH included. */
  readonly views: ReadonlySet<ast.NamedQuery>;
  /** The same for the INSERTs of one statement set. */
  readonly set: number | undefined;
  readonly span: Span;
}

export interface Script {
  /** The text that all spans are ranges of. */
  readonly source: Source;
  readonly tables: readonly Table[];
  readonly queries: readonly ScriptQuery[];
  /** The tables that it inserts into. */
  readonly written: ReadonlySet<Table>;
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
  const queries: ScriptQuery[] = [];
  const catalog: Catalog = {
    visible: [],
    namespace: defaultNamespace(initial),
    routines: new Map(),
    variables: new Map(),
    functions: new Map(),
    tables: [],
    written: new Set(),
  };
  let semantics: Semantics = { dialect: initial, session: DEFAULT_SESSION };
  let lastColumnId = 0;

  function contextFor({ moduleName, set, span }: ast.Statement, faults: Faults): StatementContext {
    const { visible, namespace, routines, variables, functions } = catalog;
    const analysis: Analysis = {
      ...semantics,
      visible,
      namespace,
      routines,
      variables,
      functions,
      faults,
      viewsRead: new Set(),
      warn,
      query: analyzeQuery,
      newColumn: (name, type) => ({ id: ++lastColumnId, name, type }),
    };
    const addQuery: StatementContext["addQuery"] = (query, written, sink) => {
      if (written && semantics.dialect.name === "spark")
        refuseEarlierTarget(
          query,
          queries.filter((each) => each.set !== undefined && each.span === span),
        );
      // The INSERTs of a set stay together, and their upkeep follows them.
      const inSet = written && set !== undefined ? queries.findLastIndex((each) => each.set === set) + 1 : 0;
      queries.splice(inSet || queries.length, 0, {
        ...semantics,
        query: withOneVariant(withoutBlankLines(query, analysis)),
        fingerprint: fingerprintOf(written?.span ?? span, analysis, source.text),
        sink,
        isSampleData: !written || (sink !== undefined && written.body.kind === "values"),
        moduleName,
        views: analysis.viewsRead,
        set: written && set,
        span,
      });
      if (!sink) return;
      catalog.written.add(sink.table.variantOf ?? sink.table);
      noteChange(sink.table, catalog);
    };
    return { catalog, analysis, addQuery };
  }

  function analyzeStatement(statement: ast.Statement, context: StatementContext): unknown {
    const { analysis } = context;
    switch (statement.kind) {
      case "no-effect":
        return;
      case "use":
        return (catalog.namespace = afterUse(
          catalog.namespace,
          statement.target,
          statement.name,
          analysis.dialect,
        ));
      case "set":
        return (semantics = applySetting(semantics, statement.option, warn));
      case "select": {
        const { plan, result } = withParameters(analysis, (inner) => analyzeQuery(statement.query, inner));
        const variant = result.find(({ expression }) => containsType(expression.type, isVariant))?.expression;
        if (variant)
          reject(
            "unsupported",
            "a VARIANT can't be in a result",
            variant.span,
            "cast it, as in v:a::string, or use to_json",
          );
        return context.addQuery({ plan, result: withUniqueNames(result) }, statement.query, undefined);
      }
      case "describe":
        return describe(statement, context, source.text);
      case "show-tables":
        return showTables(statement, context);
      case "insert":
        return insert(statement, context);
      case "create-table":
        return declare(statement.name, statement.onConflict, newTable(statement, context), context);
      case "create-table-as":
        return createTableAs(statement, context);
      case "create-view":
        return createView(statement, context);
      case "alter-table":
        return alterTable(statement, context);
      case "rename":
        return rename(statement, context);
      case "add-partitions":
      case "drop-partitions":
      case "truncate":
        return changePartitions(statement, context);
      case "drop":
        return dropNamed(statement.name, statement.ifExists, context);
      case "drop-database":
        return dropDatabase(statement, context);
      case "create-function":
        return createFunction(statement, () => signatureOf!(statement), catalog);
      case "create-routine":
        return createRoutine(statement, context);
      case "drop-function":
        return dropFunction(statement.name, statement.ifExists, catalog);
      case "declare":
        return declareVariables(statement, context);
      case "set-variables":
        return setVariables(statement, context);
      case "drop-variable":
        return dropVariable(statement.name, statement.ifExists, catalog);
    }
  }

  for (const statement of statements)
    faultsOf((faults) => analyzeStatement(statement, contextFor(statement, faults))).forEach(fail);
  return { source, tables: catalog.tables, queries, written: catalog.written };
}
