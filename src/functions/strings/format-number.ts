import type { DigitPattern } from "../../../templates/text/format.js";
import { objectLiteral, runtime, ts } from "../../code/fragment.js";
import { canonicalText } from "../../code/representations/canonical.js";
import { reject } from "../../ir/diagnostic.js";
import { literal, type Expression } from "../../ir/expression.js";
import { decimal, DOUBLE, INT, isFloating, nullable, STRING } from "../../ir/types.js";
import { castTo } from "../cast/cast-to.js";
import type { CallSite } from "../definition.js";
import { numberArgument } from "../maths/number-argument.js";
import { multiply } from "../operators/arithmetic.js";
import { ANY, bindArguments } from "../parameters.js";
import { scalar } from "../scalar.js";
import { requireConstant, SPARK_ONLY } from "../shorthand.js";

const AFFIX = "[^#0,.;'E\u00a4\u2030]*";
const PATTERN = new RegExp(`^(${AFFIX})([#,]*[0,]*)(?<!,)(?:(\\.)(0*)(#*))?(${AFFIX})$`);

/** Undefined for a pattern with an exponent, quotes, or a part for negative numbers. */
function parsePattern(text: string): DigitPattern | undefined {
  const found = PATTERN.exec(text || "#,##0");
  if (!found || /%.*%/s.test(text)) return undefined;
  const [, prefix = "", whole = "", point, zeros = "", hashes = "", suffix = ""] = found;
  // Without any zero, Java takes the digit next to the point for one.
  const impliesZero = point !== undefined && !text.includes("0") && text.includes("#");
  return {
    prefix,
    suffix,
    groupSize: /,([#0]+)$/.exec(whole)?.[1]?.length ?? 0,
    leastWhole: impliesZero && whole !== "" ? 1 : whole.replace(/[#,]/g, "").length,
    leastPlaces: impliesZero && whole === "" ? 1 : zeros.length,
    mostPlaces: zeros.length + hashes.length,
    endsInPoint: point !== undefined && (whole === "" || zeros + hashes === ""),
  };
}

function withPattern(number: Expression, pattern: Expression, site: CallSite): Expression[] {
  const text = requireConstant(pattern, "a pattern of digits");
  if (!parsePattern(text))
    reject(
      "unsupported",
      "this pattern of digits is not supported",
      pattern.span,
      "write it like '$#,##0.00'",
    );
  if (!text.includes("%")) return [number, pattern];
  const scaled = isFloating(number.type) ? castTo(number, DOUBLE, site) : number;
  return [multiply.resolve([scaled, literal("100", decimal(3, 0), site.span)], site), pattern];
}

export const formatNumber = scalar({
  name: "FORMAT_NUMBER",
  ...SPARK_ONLY,
  summary:
    "A number rounded half to even. With a count of places it has commas between its thousands, and is NULL if that is negative. A constant pattern takes `#`, `0`, `,`, `.`, `%` and text around them.",
  examples: [
    ["format_number(12345.678, 2)", '"12,345.68"'],
    ["format_number(0.256, '0.0#%')", '"25.6%"'],
  ],
  parameters: { number: ANY, format: ANY },
  coerce({ number: given, format }, site) {
    const number = numberArgument(given, "FORMAT_NUMBER", site);
    return format.type.kind === "string"
      ? withPattern(number, format, site)
      : [number, ...bindArguments("FORMAT_NUMBER", { places: INT }, [format], site)];
  },
  returns: nullable(STRING),
  emit({ number: { type, code }, format }, { scope }) {
    const number = canonicalText(type, code);
    if (format.type.kind !== "string") return ts`${runtime.formatGrouped}(${number}, ${format})`;
    const fields = Object.entries(parsePattern(format.constant as string)!) as [
      string,
      string | number | boolean,
    ][];
    const pattern = objectLiteral(fields.map(([name, value]) => [name, ts`${value}`]));
    return ts`${runtime.formatByPattern}(${number}, ${scope.shared("digit pattern", pattern)})`;
  },
});
