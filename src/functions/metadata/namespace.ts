import { literal } from "../../ir/expression.js";
import { STRING } from "../../ir/types.js";
import { macro } from "../scalar.js";
import { SPARK_ONLY } from "../shorthand.js";

export const currentDatabase = macro({
  name: "CURRENT_DATABASE",
  aliases: ["CURRENT_SCHEMA"],
  summary: "The database that the last USE chose.",
  examples: [["current_database()", '"default"', "spark"]],
  parameters: {},
  expand: (_, { namespace, span }) => literal(namespace![1], STRING, span),
});

export const currentCatalog = macro({
  name: "CURRENT_CATALOG",
  ...SPARK_ONLY,
  summary: "The catalog that the last USE chose.",
  examples: [["current_catalog()", '"spark_catalog"']],
  parameters: {},
  expand: (_, { namespace, span }) => literal(namespace![0], STRING, span),
});
