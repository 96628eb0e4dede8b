// Before:  SELECT a FROM (SELECT a, CAST(b AS INT) AS n FROM t ORDER BY a)
// After:   neither `b` nor `n` is read, computed or stored
import { visitExpressions, type Column, type Expression } from "../ir/expression.js";
import { expressionsOf, mapInputs, type JoinSide, type Plan } from "../ir/plan.js";
import type { Rule } from "../optimize/rule.js";

export const pruneColumns: Rule = {
  name: "prune-columns",
  apply({ plan, result }, { note }) {
    const read = new Set<number>();
    const markRead = (roots: readonly Expression[]): void =>
      visitExpressions(roots, (node) => node.kind === "column" && read.add(node.column.id));
    const isRead = (column: Column): boolean => read.has(column.id);
    const whereRead = <Item extends { readonly column: Column }>(items: readonly Item[]): Item[] =>
      items.filter(({ column }) => isRead(column));

    function narrowed(node: Plan): Plan {
      const alongside = <Item>(items: readonly Item[], columns: readonly Column[]): Item[] =>
        items.filter((_, i) => isRead(columns[i]!));
      switch (node.kind) {
        case "table-scan": {
          const unread = node.columns.filter((column) => !isRead(column));
          if (unread.length > 0)
            note(`never read: ${unread.map((column) => column.name).join(", ")}`, node.span);
          return { ...node, columns: node.columns.filter(isRead) };
        }
        case "values":
          return {
            ...node,
            columns: node.columns.filter(isRead),
            rows: node.rows.map((row) => alongside(row, node.columns)),
          };
        case "compute":
          return { ...node, definitions: whereRead(node.definitions) };
        case "aggregate":
          return { ...node, calls: whereRead(node.calls) };
        case "sort":
        case "session":
        case "upserts":
          return { ...node, carried: whereRead(node.carried) };
        case "match": {
          markRead(node.variables.flatMap(({ condition }) => condition ?? []));
          const calls = whereRead(node.calls);
          markRead(expressionsOf({ ...node, calls, reads: [] }));
          return { ...node, calls, reads: whereRead(node.reads) };
        }
        case "over": {
          const [calls, carried] = [whereRead(node.calls), whereRead(node.carried)];
          // A stream's Top-N drops rows itself.
          if (node.stream && node.keep !== undefined) return { ...node, carried };
          return calls.length > 0
            ? { ...node, calls, carried }
            : { kind: "compute", input: node.input, definitions: carried };
        }
        case "join": {
          const join = node.type === "fold" ? { ...node, calls: whereRead(node.calls) } : node;
          // What is tested on a pair of rows reads the carried columns too.
          const bare = (side: JoinSide): JoinSide => ({ ...side, carried: [] });
          markRead(expressionsOf({ ...join, left: bare(join.left), right: bare(join.right) }));
          const { left, right } = join;
          return {
            ...join,
            left: { ...left, carried: whereRead(left.carried) },
            right: { ...right, carried: whereRead(right.carried) },
          };
        }
        case "union": {
          const branches = node.branches.map((branch) => ({
            ...branch,
            values: alongside(branch.values, node.columns),
          }));
          return { ...node, columns: node.columns.filter(isRead), branches };
        }
        default:
          return node;
      }
    }

    // From the top down, so that every reader of a column is seen before the node that defines it.
    function prune(before: Plan): Plan {
      const node = narrowed(before);
      markRead(expressionsOf(node));
      return node.kind === "compute" && node.definitions.length === 0
        ? prune(node.input)
        : mapInputs(node, prune);
    }

    markRead(result.map((column) => column.expression));
    return { plan: prune(plan), result };
  },
};
