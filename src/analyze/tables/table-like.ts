import { reject } from "../../ir/diagnostic.js";
import type * as ast from "../../parse/ast.js";
import type { Analysis } from "../context.js";
import { findNamed } from "../from/from.js";

/** A CREATE TABLE, with what its LIKE clause takes from the other table written out. */
export function withInherited(own: ast.TableDefinition, analysis: Analysis): ast.TableDefinition {
  if (!own.like) return own;
  const { source, strategies } = own.like;
  const named = findNamed(source, analysis);
  if (named.kind === "view")
    reject("unknown-table", `\`${source.name}\` is a view, and LIKE takes a table`, source.span);
  const base = named.definition;
  const strategy = (feature: ast.LikeFeature): ast.LikeStrategy =>
    strategies[feature] ?? strategies.ALL ?? (feature === "OPTIONS" ? "OVERWRITING" : "INCLUDING");

  /** What is kept of `inherited`, given that the new table declares the things named `declared`. */
  function merged<Item>(
    feature: ast.LikeFeature,
    inherited: readonly Item[],
    declared: readonly ast.Identifier[],
    clashes: (item: Item, name: string) => boolean,
  ): Item[] {
    if (strategy(feature) === "EXCLUDING") return [];
    const clash = declared.find(({ name }) => inherited.some((item) => clashes(item, name)));
    if (clash && strategy(feature) === "INCLUDING")
      reject(
        "duplicate-name",
        `\`${clash.name}\` clashes with what \`${source.name}\` has`,
        clash.span,
        `add (EXCLUDING ${feature}) after its name`,
      );
    return inherited.filter((item) => !declared.some(({ name }) => clashes(item, name)));
  }

  const names = own.columns.map(({ name }) => name);
  const inherited = base.columns.flatMap((column) => {
    const feature = "expression" in column ? "GENERATED" : column.metadata ? "METADATA" : undefined;
    if (!feature) return [column];
    if (merged(feature, [column], names, (item, name) => item.name.name === name).length > 0) return [column];
    // A column that is overwritten keeps its place.
    return strategy(feature) === "OVERWRITING"
      ? own.columns.filter(({ name }) => name.name === column.name.name)
      : [];
  });
  const always = (): boolean => true;
  const watermarks = own.watermark ? [own.watermark] : [];
  return {
    ...own,
    like: undefined,
    columns: [...inherited, ...own.columns.filter((column) => !inherited.includes(column))],
    primaryKey: [...merged("CONSTRAINTS", base.primaryKey, own.primaryKey, always), ...own.primaryKey],
    partitionedBy: [
      ...merged("PARTITIONS", base.partitionedBy, own.partitionedBy, always),
      ...own.partitionedBy,
    ],
    watermark: [
      ...watermarks,
      ...merged("WATERMARKS", base.watermark ? [base.watermark] : [], watermarks, always),
    ][0],
    options: [
      ...merged(
        "OPTIONS",
        base.options,
        own.options.map(({ key }) => key),
        ({ key }, name) => key.name === name,
      ),
      ...own.options,
    ],
  };
}
