import { existsSync } from "node:fs";
import { declaredFormat } from "../../analyze/tables/format.js";
import { localPath } from "../../analyze/tables/location.js";
import type { Warn } from "../../compile/front-end.js";
import { reject } from "../../ir/diagnostic.js";
import { nullable, STRING, type Field } from "../../ir/types.js";
import type { Expression, Identifier, Option, Relation, Statement } from "../../parse/ast.js";
import { dataSourceOptions } from "../../parse/data-source.js";
import { isUrl, type Redirect } from "../program.js";
import { partitionColumns } from "./partition-columns.js";
import type { Sampling } from "./samples.js";

type CreateTable = Statement & { readonly kind: "create-table" };

/** A run looks at so much of a file. `rowkiln schema` looks at all of it. */
const SAMPLE_SIZE = 2 * 1024 * 1024;

function nodesIn(root: object): (Relation | Expression)[] {
  const nodes = new Set([root]);
  for (const node of nodes)
    for (const [key, child] of Object.entries(node))
      if (typeof child === "object" && child && key !== "span") nodes.add(child as object);
  return [...nodes].filter((node): node is Relation | Expression => "kind" in node);
}

/** The names that some statements use, in lower case, with `*` if they select it. */
function namesIn(statements: readonly Statement[]): Set<string> {
  const nodes = nodesIn(statements);
  const counted = new Set(nodes.flatMap((node) => (node.kind === "call" ? node.args : [])));
  const nameOf = (node: Relation | Expression): string[] =>
    node.kind === "name"
      ? [node.name]
      : node.kind === "member"
        ? [node.member.name]
        : node.kind === "star" && !counted.has(node)
          ? ["*"]
          : [];
  return new Set(nodes.flatMap(nameOf).map((name) => name.toLowerCase()));
}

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

async function withColumns(
  statement: CreateTable,
  path: string,
  sampling: Sampling,
  used: ReadonlySet<string>,
  isSpark: boolean,
  warn: Warn,
): Promise<CreateTable> {
  const { name } = statement;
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
  const format = declaredFormat(table);
  const isText =
    followsSpark && format?.kind === "csv" && options.get("infer-schema")?.value.toLowerCase() !== "true";

  const { open, isWhole } = await (
    await import("./samples.js")
  ).sampleAt(path, sampling, sampling.encoding ?? format?.encoding, SAMPLE_SIZE);
  const found = await (
    await import("./infer-table.js")
  ).inferTable(open, table, SAMPLE_SIZE, used.has("line"));
  const isLog = found.options.format === "raw";
  if (found.columns.length === 0)
    reject(
      "unknown-table",
      `${path} has no rows to tell its columns by`,
      name.span,
      "declare them with CREATE TABLE",
    );
  if (!isLog && !isText && (found.isPartial || !isWhole)) {
    const message = `the columns of \`${name.name}\` are inferred from the start of ${path === "-" ? "stdin" : "the file"} alone`;
    warn({
      code: "inferred",
      message,
      span: name.span,
      hint: "`rowkiln schema FILE` reads all of it, and prints a CREATE TABLE",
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
  const stored = (isLog ? [line] : found.columns).filter((column) => !isKey(column));
  const columns = [
    ...stored.map((column) => (isText ? { ...column, type: line.type } : column)),
    ...keys,
  ].map((column) => ({ ...line, name: { name: column.name, span: name.span }, type: column.type }));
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
      const [, provider, inner] = (isSpark && !isFile && /^(csv|json|text)\.(.+)$/is.exec(name.name)) || [];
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
          namesIn(statements),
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
    else result.push(await withColumns(statement, path, sampling, namesIn(statements), isSpark, warn));
  }
  return result;
}
