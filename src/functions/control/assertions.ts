import { runtime, ts } from "../../code/fragment.js";
import { orNull } from "../../code/value.js";
import { literal } from "../../ir/expression.js";
import { BOOLEAN, NULL, STRING } from "../../ir/types.js";
import { defaulted } from "../parameters.js";
import { macro, scalar } from "../scalar.js";
import { MAY_FAIL, SPARK_ONLY } from "../shorthand.js";
import { caseOf } from "./conditional.js";

export const raiseError = scalar({
  name: "RAISE_ERROR",
  ...SPARK_ONLY,
  ...MAY_FAIL,
  summary: "Fails the row with a message.",
  examples: [["IF(1 > 2, raise_error('no'), 'fine')", '"fine"']],
  parameters: { message: STRING },
  returns: NULL,
  handlesNull: true,
  emit: ({ message }, { where }) => ts`(${runtime.failRow}(String(${orNull(message)}), ${where}) as null)`,
});

export const assertTrue = macro({
  name: "ASSERT_TRUE",
  ...SPARK_ONLY,
  summary: "NULL where `condition` is TRUE. Otherwise it fails the row.",
  examples: [["assert_true(1 < 2)", "null"]],
  parameters: { condition: BOOLEAN, message: defaulted(STRING, "the condition is not true") },
  expand: ({ condition, message }, site) =>
    caseOf(
      [{ when: condition, then: literal(null, NULL, site.span) }],
      raiseError.resolve([message], site),
      "ASSERT_TRUE",
      site,
    ),
});
