// Before:  KEYVALUE(line, ';', '=', 'level') and STR_TO_MAP(line, ';', '=')['user'] each scan `line`
// After:   one scan of `line` fills a slot for each, under each one's rules
import { plainSyntax } from "../../functions/key-value/plain-syntax.js";
import {
  constantText,
  someExpression,
  type Expression,
  type ExpressionOf,
  type Slot,
} from "../../ir/expression.js";
import { createIdentify } from "../../ir/identity.js";
import { definitionsIn, rewriteExpressions, tableScansOf } from "../../ir/plan.js";
import { isQueryParameter } from "../../ir/query-parameters.js";
import type { Rule } from "../../optimize/rule.js";

interface Shared {
  readonly slots: Slot[];
  readonly byShape: Map<string, Slot>;
  readonly text: Expression;
}

export const shareScans: Rule = {
  name: "share-scans",
  apply(query, { note }) {
    const definitions = definitionsIn(query.plan);
    const identify = createIdentify(definitions);
    const inputColumns = new Set(
      tableScansOf(query.plan).flatMap((scan) => scan.columns.map((column) => column.id)),
    );
    const scans = new Map<string, Shared>();

    /** A scan reads all of its keys, so each must be there wherever the text is, and reading it must not fail. */
    const isAlwaysAtHand = (key: Expression, text: Expression): boolean =>
      key.kind === "literal" ||
      isQueryParameter(key) ||
      (key.kind === "column" && inputColumns.has(key.column.id) && key.type.nullable && readsColumns(text));

    function scanShape({ args, slot }: ExpressionOf<"lookup">): unknown[] {
      const [text, pairs, separator] = args;
      const plain = plainSyntax(pairs, separator, slot);
      return plain
        ? [identify(text), plain]
        : [identify(text), identify(pairs), identify(separator), slot.rules];
    }

    const shared = rewriteExpressions(query, (node) => {
      if (node.kind !== "lookup" || !isAlwaysAtHand(node.slot.key, node.args[0])) return node;
      const shape = JSON.stringify(scanShape(node));
      const scan = scans.get(shape) ?? { slots: [], byShape: new Map<string, Slot>(), text: node.args[0] };
      scans.set(shape, scan);
      const slotShape = `${node.slot.rules} ${node.slot.wants} ${identify(node.slot.key)}`;
      if (!scan.byShape.has(slotShape)) {
        scan.byShape.set(slotShape, node.slot);
        scan.slots.push(node.slot);
      }
      return { ...node, scan, slot: scan.byShape.get(slotShape)! };
    });

    for (const { slots, text } of scans.values()) {
      const keys = slots.map(({ key }) =>
        "column" in key ? key.column.name : `'${constantText(key) ?? "NULL"}'`,
      );
      if (slots.length > 1) note(`one scan serves ${keys.join(", ")}`, text.span);
    }
    return shared;
  },
};

function readsColumns(expression: Expression): boolean {
  return someExpression([expression], (node) => node.kind === "column");
}
