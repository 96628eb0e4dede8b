// The two ends of the loop of a WITH RECURSIVE. The first hands its queue on as a column, and the second appends to it.
import { ts } from "../../code/fragment.js";
import { binding } from "../../code/statement.js";
import { ALWAYS } from "../../code/test.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { heldValue } from "../../code/value.js";
import { internalTable } from "../internal-table.js";
import { SPARK_ONLY } from "../shorthand.js";

export const dequeue = internalTable(
  {
    name: "DEQUEUE",
    ...SPARK_ONLY,
    summary: "A queue that starts as an array, and each row that is ever in it.",
    examples: [
      [
        "SELECT * FROM (WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE n < 2) SELECT n FROM r)",
        "[1,2]",
      ],
    ],
  },
  ([first], { scope, columns, each }) => {
    const [queue, row] = [scope.constant("queue", ts`[...${first!}]`), scope.name("previous")];
    scope.loop(ts`for (const ${binding(row)} of ${queue})`, (body) =>
      each(body, [heldValue(queue, columns[0]!.type), heldValue(row, columns[1]!.type)], ALWAYS),
    );
  },
);

export const enqueue = internalTable(
  {
    name: "ENQUEUE",
    ...SPARK_ONLY,
    summary: "Appends a row to a queue, and gives it.",
    examples: [
      [
        "SELECT * FROM (WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT 2 * n FROM r WHERE n < 3) SELECT n FROM r)",
        "[1,2,4]",
      ],
    ],
  },
  ([queue, value], { scope, columns, each }) => {
    const row = scope.constant("next", value!.code, { type: typeSyntax(columns[0]!.type) });
    scope.add(ts`${queue!}.push(${row});`);
    each(scope, [heldValue(row, columns[0]!.type)], ALWAYS);
  },
);
