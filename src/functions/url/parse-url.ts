import { URL_PART_NAMES } from "../../../templates/bytes/spans/url-spans.js";
import { member, propertyName, runtime, ts } from "../../code/fragment.js";
import { sketch } from "../../code/print.js";
import { ifThen } from "../../code/statement.js";
import { all, not, notNull } from "../../code/test.js";
import { spanValue, type Value } from "../../code/value.js";
import type { Dialect } from "../../dialects/dialect.js";
import { reject } from "../../ir/diagnostic.js";
import { constantText } from "../../ir/expression.js";
import { nullable, STRING } from "../../ir/types.js";
import type { Documented, EmitContext, ScalarFunction } from "../definition.js";
import { byteLiteral } from "../key-value/text-access.js";
import { optional } from "../parameters.js";
import { scalar } from "../scalar.js";
import { failsOnBadInput, invoke, isFlink, parsedOnce, SPARK_ONLY } from "../shorthand.js";
import { utf8Constant } from "../spans/span-match.js";
import { cutSpan, encodableText, spanArguments } from "../spans/span-values.js";
import { recasedSpan } from "../strings/letter-case.js";

/** A constant part of a URL, or the value of a constant key, as a stretch of the URL's span. */
function partOfSpan(
  { url, part, key }: { readonly url: Value; readonly part: Value; readonly key?: Value | undefined },
  fails: boolean,
  context: EmitContext,
): Value | undefined {
  const { scope, dialect, type, hint, where } = context;
  const { span } = url;
  const name = URL_PART_NAMES.find((each) => each === part.constant);
  const wanted = key && encodableText(key);
  if (!span || !name || (key && (wanted === undefined || name !== "QUERY"))) return undefined;

  const scan = isFlink(dialect) ? runtime.scanFlinkUrl : runtime.scanSparkUrl;
  const parts = scope.once(`url ${sketch(ts`${span.start} ${span.end}`)}`, () => {
    const spans = scope.root.constant(`${url.hint ?? "url"} bounds`, ts`${runtime.urlSpans}()`);
    return parsedOnce(scope, url, "parts", ts`${scan}(${spans}, ${spanArguments(span)})`);
  });
  if (fails) {
    const isBad = scope.simplify(all([url.present, not(notNull(parts))]));
    scope.add(ifThen(isBad, ts`${runtime.failValue}(${url}, "URL", ${where});`));
  }
  const isLast = !key && !(name === "PROTOCOL" && isFlink(dialect));
  const label = isLast ? hint : name.toLowerCase();
  const [start, end] = ["start", "end"].map((side) =>
    scope.constant(`${label} ${side}`, ts`${member(ts`${parts}?.${propertyName(name)}`, side)} ?? -1`),
  );
  const found = { input: span.input, start: start!, end: end! };
  const value = spanValue(found, type, label);
  if (isLast) return value;
  const result = { ...context, present: value.present };
  if (!key) return recasedSpan(value, "lower", result);
  const prefix = utf8Constant(scope, `${wanted}=`, `${wanted} key`);
  return cutSpan(
    found,
    {
      start: ts`${runtime.findQueryValue}(${spanArguments(found)}, ${prefix})`,
      end: (from) => ts`${span.input.buffer}.find(${from}, ${found.end}, ${byteLiteral("&")})`,
      mayMiss: true,
    },
    result,
  );
}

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
    emitOnSpans: (args, context) => partOfSpan(args, fails(context.dialect), context),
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
