import { runtime, ts } from "../../code/fragment.js";
import type { Dialect } from "../../dialects/dialect.js";
import { reject } from "../../ir/diagnostic.js";
import { constantText } from "../../ir/expression.js";
import { nullable, STRING } from "../../ir/types.js";
import type { Documented, ScalarFunction } from "../definition.js";
import { optional } from "../parameters.js";
import { scalar } from "../scalar.js";
import { failsOnBadInput, invoke, isFlink, parsedOnce, SPARK_ONLY } from "../shorthand.js";

function urlReader(documented: Documented, fails: (dialect: Dialect) => boolean): ScalarFunction {
  return scalar({
    ...documented,
    parameters: { url: STRING, part: STRING, key: optional(STRING) },
    returns({ key }, { dialect }) {
      if (key && !isFlink(dialect) && /[\\^$*+?()[{|]/.test(constantText(key) ?? ""))
        reject(
          "unsupported",
          "Spark reads this key as a regex, which is not supported",
          key.span,
          "use REGEXP_EXTRACT on the query",
        );
      return nullable(STRING);
    },
    canFail: (_, { dialect }) => fails(dialect),
    repeatsArguments: true,
    emit({ url, part, key }, { dialect, scope, where }) {
      const parts = parsedOnce(
        scope,
        url,
        "parts",
        invoke(isFlink(dialect) ? runtime.parseFlinkUrl : runtime.parseSparkUrl, url),
      );
      return invoke(
        runtime.urlPart,
        fails(dialect) ? ts`${runtime.requireUrl}(${parts}, ${url}, ${where})` : parts,
        part,
        key,
      );
    },
  });
}

export const parseUrl = urlReader(
  {
    name: "PARSE_URL",
    summary:
      "The HOST, PATH, QUERY, REF, PROTOCOL, FILE, AUTHORITY or USERINFO of a URL, or the first value of `key` in its QUERY. A bad URL gives NULL, or an error in Spark's ANSI mode.",
    examples: [["PARSE_URL('https://example.org/a?k=1&n=2', 'QUERY', 'n')", '"2"']],
  },
  failsOnBadInput,
);

export const tryParseUrl = urlReader(
  {
    name: "TRY_PARSE_URL",
    ...SPARK_ONLY,
    summary: "PARSE_URL, with NULL for a bad URL.",
    examples: [["try_parse_url('http://a b', 'HOST')", "null"]],
  },
  () => false,
);
