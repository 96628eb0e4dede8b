import type { Dialect } from "../dialects/dialect.js";
import { sameName } from "../dialects/dialect.js";
import { reject } from "../ir/diagnostic.js";
import type { Identifier, UseTarget } from "../parse/ast.js";

/** The catalog and the database that a name without them is in. */
export type Namespace = readonly [catalog: string, database: string];

export function defaultNamespace({ name }: Dialect): Namespace {
  return name === "flink" ? ["default_catalog", "default_database"] : ["spark_catalog", "default"];
}

/** A name with its catalog and database. */
export function fullName(name: string, namespace: Namespace): string {
  return [...namespace.slice(0, Math.max(0, 3 - name.split(".").length)), name].join(".");
}

/** Whether a name in the SQL means a declared one. A declared name without a namespace is found from anywhere. */
export function refersTo(written: string, declared: string, namespace: Namespace, dialect: Dialect): boolean {
  return sameName(dialect, written, declared) || sameName(dialect, fullName(written, namespace), declared);
}

export function afterUse(
  current: Namespace,
  target: UseTarget,
  { name, span }: Identifier,
  dialect: Dialect,
): Namespace {
  const [first = "", second, ...rest] = name.split(".");
  if (rest.length > 0 || (target === "catalog" && second))
    reject("syntax", `\`${name}\` has too many parts`, span, "write USE catalog.database");
  if (target === "catalog") return [first, defaultNamespace(dialect)[1]];
  return second ? [first, second] : [current[0], first];
}
