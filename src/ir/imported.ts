import { visitExpressions, type ImportedFile } from "./expression.js";
import { allExpressions, type Query } from "./plan.js";

export function importsOf(query: Query): ImportedFile[] {
  const files = new Map<string, ImportedFile>();
  visitExpressions(allExpressions(query), (node) => {
    if (node.kind === "call" && node.imported) files.set(node.imported.alias, node.imported);
  });
  return [...files.values()]
    .map(({ path, alias }) => ({ path, alias }))
    .sort((a, b) => (a.alias < b.alias ? -1 : 1));
}
