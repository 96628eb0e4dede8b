// Inside a query an instant is in UTC. Outside it is written as the clocks of the session's time zone show it.
import { declaredFormat, formatOption } from "../analyze/tables/format.js";
import { zoneOf, type Semantics } from "../dialects/session.js";
import { quietSite } from "../functions/shorthand.js";
import { readInstants, replaceInstants, showInstants } from "../functions/time/instant-text.js";
import { computed } from "../ir/columns.js";
import { reject } from "../ir/diagnostic.js";
import { literal, reference, type Column } from "../ir/expression.js";
import { rewritePlan, tablesOf, type Plan, type PlanOf, type Query } from "../ir/plan.js";
import { logOf, type Table } from "../ir/table.js";
import { containsType, type Field, type SqlType } from "../ir/types.js";

/** Beyond any id that the analysis hands out. */
const TEXT_IDS = 2 ** 30;

const hasInstants = (type: SqlType, semantics: Semantics): boolean =>
  containsType(type, (each) => zoneOf(each, semantics.session) !== undefined);

function patternOf(table: Table): string | undefined {
  const format = declaredFormat(table);
  return (format?.kind === "raw" ? format.log : format)?.timestampPattern;
}

const patternLetters = (table: Table): string => patternOf(table)?.replace(/'[^']*'/g, "") ?? "";

/** A reader knows no zone, so it could not place a time that leaves out its offset. */
function refuseOptionalOffset({ table, columns, span }: PlanOf<"table-scan">, semantics: Semantics): void {
  const [before = "", after] = patternLetters(table).split(/[XxZ]/);
  const isOptional = after !== undefined && before.split("[").length > before.split("]").length;
  if (isOptional && columns.some(({ type }) => hasInstants(type, semantics)))
    reject(
      "unsupported",
      "an optional offset in a table's pattern needs the time zone UTC",
      span,
      "drop the pattern, or the brackets around its offset",
    );
}

/** Whether a table's format tells the instant by itself: as a count, or by a pattern with an offset. */
function spellsInstants(table: Table): boolean {
  return /[XxZ]/.test(patternLetters(table)) || /avro|protobuf/.test(formatOption(table)?.value ?? "");
}

/** A METADATA column comes from a connector, or goes to one, and so stays in UTC. */
function isLocal({ name, type }: Field, table: Table | undefined, semantics: Semantics): boolean {
  if (!hasInstants(type, semantics)) return false;
  return (
    !table ||
    !(spellsInstants(table) || table.columns.some((column) => column.name === name && column.metadata))
  );
}

/** A column with its instants left as text, which may have an offset, or as the table's pattern reads them. */
function asWritten<Typed extends Field>(column: Typed, table: Table, { session }: Semantics): Typed {
  const instantIn = session.timeZone;
  const type = replaceInstants(column.type, (instant) =>
    patternOf(table) === undefined
      ? { kind: "string", nullable: instant.nullable, instantIn }
      : { ...instant, zoned: false, instantIn },
  );
  return { ...column, type };
}

/** Has the scans of some tables take their instants as text, and read that in the session's zone. */
export function readingLocalTimes(
  query: Query,
  semantics: Semantics,
  includes: (table: Table) => boolean,
): Query {
  function rewrite(scan: Plan): Plan {
    if (scan.kind !== "table-scan" || !includes(scan.table)) return scan;
    refuseOptionalOffset(scan, semantics);
    const { table, span } = scan;
    const local = scan.columns.filter((column) => isLocal(column, table, semantics));
    const textOf = (column: Column): Column => ({
      ...asWritten(column, table, semantics),
      id: TEXT_IDS + column.id,
    });
    const definitions = local.map((column) => ({
      column,
      expression: readInstants.resolve(
        [reference(textOf(column), span), literal(null, column.type, span)],
        quietSite(semantics, span),
      ),
    }));
    const columns = scan.columns.map((column) => (local.includes(column) ? textOf(column) : column));
    return local.length === 0 ? scan : computed({ ...scan, columns }, definitions);
  }
  return semantics.session.timeZone === "UTC" ? query : { ...query, plan: rewritePlan(query.plan, rewrite) };
}

export function writingLocalTimes(query: Query, semantics: Semantics, sink: Table | undefined): Query {
  // Flink's ISO 8601 is always in UTC, and says so. So is a log's RFC 3339.
  const format = sink && declaredFormat(sink);
  if (format?.kind === "json" && format.writesIsoTimes) return query;
  if (logOf(format) && patternOf(sink!) === undefined) return query;
  const result = query.result.map((column) => {
    const { name, expression } = column;
    return isLocal({ name, type: expression.type }, sink, semantics)
      ? { ...column, expression: showInstants.resolve([expression], quietSite(semantics, expression.span)) }
      : column;
  });
  return { ...query, result };
}

/** Both, for a module. Its tables take instants as text too, so that `decode` hands them on as they are written. */
export function inSessionZone(query: Query, semantics: Semantics, sink: Table | undefined): Query {
  if (semantics.session.timeZone === "UTC") return query;
  const local = writingLocalTimes(
    readingLocalTimes(query, semantics, () => true),
    semantics,
    sink,
  );
  const tables = new Map(
    tablesOf(local.plan).map((table) => [
      table,
      {
        ...table,
        columns: table.columns.map((column) =>
          isLocal(column, table, semantics) ? asWritten(column, table, semantics) : column,
        ),
      },
    ]),
  );
  const plan = rewritePlan(local.plan, (node) =>
    node.kind === "table-scan" ? { ...node, table: tables.get(node.table)! } : node,
  );
  return { ...local, plan };
}
