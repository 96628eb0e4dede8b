import { ts } from "../../code/fragment.js";
import { literal } from "../../ir/expression.js";
import { INT, type SqlType } from "../../ir/types.js";
import { coalesce } from "../control/conditional.js";
import { COLLECTION } from "../parameters.js";
import { macro, scalar } from "../scalar.js";

export const collectionSize = scalar({
  name: "COLLECTION SIZE",
  hidden: true,
  summary: "The number of elements or entries.",
  examples: [["CARDINALITY(STR_TO_MAP('a=1;b=2', ';', '='))", "2"]],
  parameters: { collection: COLLECTION },
  returns: INT,
  acceptsSpans: true,
  emit({ collection }) {
    if (collection.pairs) return ts`${collection.pairs.list}.count`;
    return collection.type.kind === "map"
      ? ts`${collection}.size`
      : ts`${collection.unbuilt?.items ?? collection}.length`;
  },
});

export const cardinality = macro({
  name: "CARDINALITY",
  aliases: ["SIZE"],
  summary: "The number of elements or entries. For NULL it is NULL, or -1 in Spark with ANSI mode off.",
  examples: [["CARDINALITY(SPLIT('a;;b', ';'))", "3"]],
  parameters: {
    collection: {
      ...COLLECTION,
      accepts: (type: SqlType) => type.kind === "null" || COLLECTION.accepts(type),
    },
  },
  expand({ collection }, site) {
    const size =
      collection.type.kind === "null"
        ? literal(null, INT, site.span)
        : collectionSize.resolve([collection], site);
    return site.dialect.stringCoercion === "hive"
      ? coalesce.resolve([size, literal(-1, INT, site.span)], site)
      : size;
  },
});
