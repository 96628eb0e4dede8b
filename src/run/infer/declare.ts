import { existsSync } from "node:fs";
import { declaredFormat, formatOption } from "../../analyze/tables/format.js";
import { localPath } from "../../analyze/tables/location.js";
import { LOG_FORMATS } from "../../analyze/tables/log-format.js";
import type { Warn } from "../../compile/front-end.js";
import { reject } from "../../ir/diagnostic.js";
import { ANY_FIELD } from "../../ir/table.js";
import { NULL, nullable, STRING, type Field } from "../../ir/types.js";
import type { Identifier, Option, Statement } from "../../parse/ast.js";
import { dataSourceOptions } from "../../parse/statements/data-source.js";
import { isUrl, type Redirect } from "../program.js";
import type { InferredTable } from "./infer-table.js";
import { parquetTable } from "./parquet-table.js";
import { partitionColumns } from "./partition-columns.js";
import type { Sampling } from "./samples.js";
import type { OpenParts } from "./scan.js";
import { nodesIn, usageOf, type Usage } from "./usage.js";

type CreateTable = Statement & { readonly kind: "create-table" };

/** A run looks at so much of a file. `rowkiln schema` looks at all of it. */
const SAMPLE_SIZE = 2 * 1024 * 1024;

const optionAt = ({ span }: Identifier, key: string, value: string): Option => ({
  key: { name: key, span },
  value: { name: value, span },
});

function withoutColumns(name: Identifier, options: readonly Option[]): CreateTable {
  const none = {
    columns: [],
    primaryKey: [],
    partitionedBy: [],
    watermark: undefined,
    like: undefined,
    moduleName: undefined,
  };
  return { ...none, kind: "create-table", name, options, onConflict: "fail", span: name.span };
}

/** A log's `line`, and the fields that the statements may mean by a name. `*` leaves those out. */
async function withFields(
  log: InferredTable,
  open: OpenParts,
  { names, aliases, describes }: Usage,
  isSpark: boolean,
): Promise<InferredTable> {
  const mayBeField = (name: string): boolean => name !== "line" && name !== "*" && !aliases.has(name);
  if (!describes && ![...names].some(mayBeField)) return log;
  const { inferLog, isBlank } = await import("./log-keys.js");
  const found = await inferLog(open, SAMPLE_SIZE, isSpark);
  if (!found)
    return !describes && (await isBlank(open))
      ? {
          ...log,
          columns: [...log.columns, { name: ANY_FIELD, type: NULL }],
          options: { format: "logfmt", "logfmt.line-column": "line" },
        }
      : log;
  const folded = (name: string): string =>
    isSpark || name.toLowerCase() === "line" ? name.toLowerCase() : name;
  const fields = found.columns.filter(
    ({ name }, i, all) =>
      mayBeField(name.toLowerCase()) && all.findIndex((each) => folded(each.name) === folded(name)) === i,
  );
  const used = fields.filter(({ name }) => names.has(name.toLowerCase()));
  return {
    columns: [...log.columns, ...fields],
    options: { ...found.options, [`${found.options.format}.line-column`]: "line" },
    isPartial: found.isPartial && used.some(({ type }) => type.kind !== "string"),
    doubts: found.doubts.filter(({ concerns }) =>
      used.some(({ name }) => typeof concerns === "object" && concerns.column === name),
    ),
  };
}

async function withColumns(
  statement: CreateTable,
  path: string,
  sampling: Sampling,
  usage: Usage,
  isSpark: boolean,
  warn: Warn,
): Promise<CreateTable> {
  const { name } = statement;
  const used = usage.names;
  const options = new Map(
    statement.options.map(({ key, value }) => [key.name, { value: value.name, span: value.span }]),
  );
  // As in Spark, a table that names its format has no header and only text, unless it says otherwise.
  const followsSpark = isSpark && options.has("format");
  if (followsSpark && !options.has("csv.header"))
    options.set("csv.header", { value: "false", span: name.span });
  const line = {
    name: followsSpark ? "value" : "line",
    type: nullable(STRING),
    metadata: false,
    virtual: false,
  };
  const table = { name: name.name, span: name.span, columns: [line], primaryKey: [], options };
  if (LOG_FORMATS.some((each) => each === formatOption(table)?.value.toLowerCase()))
    reject(
      "syntax",
      `\`${name.name}\` needs a list of columns`,
      name.span,
      "`rowkiln schema --keys FILE` prints one",
    );
  const format = declaredFormat(table);
  const isText =
    followsSpark && format?.kind === "csv" && options.get("infer-schema")?.value.toLowerCase() !== "true";

  const { open, isWhole } = await (
    await import("./samples.js")
  ).sampleAt(path, sampling, sampling.encoding ?? format?.encoding, SAMPLE_SIZE);
  const plain =
    (await parquetTable(path, isSpark)) ??
    (await (await import("./infer-table.js")).inferTable(open, table, SAMPLE_SIZE, usage));
  const isLog = plain.options.format === "raw";
  const found = isLog && !format ? await withFields(plain, open, usage, isSpark) : plain;
  if (found.columns.length === 0)
    reject(
      "unknown-table",
      `${path} has no rows to tell its columns by`,
      name.span,
      "declare them with CREATE TABLE",
    );
  if (!isText && (found.isPartial || (!isLog && !isWhole))) {
    const message = `the columns of \`${name.name}\` are inferred from the start of ${path === "-" ? "stdin" : "the file"} alone`;
    warn({
      code: "inferred",
      message,
      span: name.span,
      hint: `\`rowkiln schema ${isLog ? "--keys " : ""}FILE\` reads all of it, and prints a CREATE TABLE`,
    });
  }
  const isUsed = (column: string): boolean => used.has(column.toLowerCase());
  for (const { message, hint, concerns } of found.doubts) {
    const matters =
      typeof concerns === "object"
        ? !isText && (used.has("*") || isUsed(concerns.column))
        : concerns === "all" || !found.columns.some((column) => isUsed(column.name));
    const where = hint.includes("'csv.") ? " (`rowkiln schema FILE` prints the CREATE TABLE)" : "";
    if (matters) warn({ code: "guess", message, span: name.span, hint: hint + where });
  }
  const keys = partitionColumns(path, isSpark);
  const isKey = (column: Field): boolean =>
    keys.some((key) => key.name.toLowerCase() === column.name.toLowerCase());
  const fields = isLog ? found.columns.slice(1) : [];
  const stored = (isLog ? [line, ...fields] : found.columns).filter((column) => !isKey(column));
  const columns = [
    ...stored.map((column) => (isText ? { ...column, type: line.type } : column)),
    ...keys,
  ].map((column) => ({
    ...line,
    name: { name: column.name, span: name.span },
    type: column.type,
    ...(fields.includes(column) && { isHidden: true }),
  }));
  return {
    ...statement,
    columns,
    partitionedBy: columns.slice(stored.length).map((column) => column.name),
    options: [
      ...Object.entries(found.options).map(([key, value]) => optionAt(name, key, value)),
      ...statement.options,
    ],
  };
}

/** Spark finds the partitions of a table of files by itself, so a declared column may be in the names of its folders. */
function withFoundKeys(statement: CreateTable, path: string, sampling: Sampling): CreateTable {
  if (statement.partitionedBy.length > 0 || !existsSync(path)) return statement;
  const partitionedBy = partitionColumns(path, true).flatMap(
    (key) =>
      statement.columns.find(({ name }) => name.name.toLowerCase() === key.name.toLowerCase())?.name ?? [],
  );
  if (partitionedBy.length > 0) sampling.isUsed = true;
  return { ...statement, partitionedBy };
}

/** The statements, with columns for each table that has a file but none: one in `FROM 'path'`, in --input, or declared without any. */
export async function declareFiles(
  statements: readonly Statement[],
  flags: readonly Redirect[],
  sampling: Sampling,
  isSpark: boolean,
  warn: Warn,
): Promise<Statement[]> {
  const shortName = ({ name }: Identifier): string => name.split(".").at(-1)!.toLowerCase();
  const flagPath = ({ name }: Identifier): string | undefined =>
    sampling.inputs[flags.findIndex(({ table }) => table?.toLowerCase() === name.toLowerCase())];
  const declared = new Set(
    statements.flatMap((each) =>
      each.kind === "create-table" || each.kind === "create-table-as"
        ? [shortName(each.name)]
        : each.kind === "create-view"
          ? [shortName(each.view.name)]
          : [],
    ),
  );
  const files = new Set<string>();
  const result: Statement[] = [];
  for (const statement of statements) {
    const altered = statement.kind === "alter-table" ? [{ name: statement.name, isFile: false }] : [];
    for (const { name, isFile } of [
      ...altered,
      ...nodesIn(statement).filter((node) => node.kind === "table"),
    ]) {
      // Spark's csv.`path`.
      const [, provider, inner] =
        (isSpark && !isFile && /^(csv|json|text|parquet)\.(.+)$/is.exec(name.name)) || [];
      const own = isFile ? name.name : inner && !declared.has(inner.toLowerCase()) ? inner : undefined;
      const path = own?.replace(/^file:(\/\/)?/i, "") ?? flagPath(name);
      if (path === undefined || (own ? files.has(name.name) : declared.has(shortName(name)))) continue;
      if (own) files.add(name.name);
      else declared.add(shortName(name));
      if (isUrl(path))
        reject(
          "no-connector",
          "only the columns of a local file can be inferred",
          name.span,
          "declare them with CREATE TABLE",
        );
      const place = own ? [optionAt(name, "connector", "filesystem"), optionAt(name, "path", path)] : [];
      if (own && provider) place.push(...dataSourceOptions({ ...name, name: provider }, []));
      result.push(
        await withColumns(
          withoutColumns(name, place),
          own && path === "-" ? "./-" : path,
          sampling,
          usageOf(statements),
          isSpark,
          warn,
        ),
      );
    }
    if (statement.kind !== "create-table" || statement.like) {
      result.push(statement);
      continue;
    }
    const option = statement.options.find(({ key }) => key.name === "path")?.value ?? statement.location;
    const path = flagPath(statement.name) ?? (option && localPath(option)?.replace(/^file:(\/\/)?/i, ""));
    if (path === undefined || isUrl(path)) result.push(statement);
    else if (statement.columns.length > 0)
      result.push(isSpark ? withFoundKeys(statement, path, sampling) : statement);
    else result.push(await withColumns(statement, path, sampling, usageOf(statements), isSpark, warn));
  }
  return result;
}
