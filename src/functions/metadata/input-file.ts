import { ts } from "../../code/fragment.js";
import { STRING } from "../../ir/types.js";
import { scalar } from "../scalar.js";
import { SPARK_ONLY } from "../shorthand.js";

/** `run` replaces it with a column of the table scan, so this code is only for rows that come from no file. */
export const inputFileName = scalar({
  name: "INPUT_FILE_NAME",
  ...SPARK_ONLY,
  summary: "Under `run`, the URI of the row's file. Empty where there is none, as in a generated module.",
  examples: [["input_file_name()", '""']],
  parameters: {},
  returns: STRING,
  emit: () => ts`""`,
});
