import type { NumberFormat } from "../../../templates/text/number-formats.js";
import { join, runtime, ts, type Fragment } from "../../code/fragment.js";
import { canonicalText } from "../../code/representations/canonical.js";
import type { Value } from "../../code/value.js";
import { reject } from "../../ir/diagnostic.js";
import { literal, type Expression } from "../../ir/expression.js";
import {
  decimal,
  isFloating,
  isInteger,
  isTemporal,
  MAX_PRECISION,
  nullable,
  STRING,
} from "../../ir/types.js";
import { castTo } from "../cast/cast-to.js";
import { asDecimal } from "../coercion.js";
import type { EmitContext } from "../definition.js";
import { base64 } from "../encoding/base64.js";
import { decode } from "../encoding/charsets.js";
import { hex } from "../encoding/radix.js";
import { ANY, bindArguments } from "../parameters.js";
import { macro, scalar } from "../scalar.js";
import { requireConstant, SPARK_ONLY } from "../shorthand.js";
import { dateFormat } from "../time/format.js";
import { wordArgument } from "../time/time-arguments.js";

const digitsIn = ({ groups, places }: NumberFormat): number => groups.join("").length + (places ?? 0);

function readFormat(text: string): NumberFormat | undefined {
  const found = /^(S|MI)?(\$)?((?:[09]+(?:[,G][09]+)*)?)(?:[.D]([09]*))?(S|MI|PR)?$/.exec(text.toUpperCase());
  if (!found || (found[1] && found[5])) return undefined;
  const format = {
    sign: (found[1] ?? found[5] ?? "") as NumberFormat["sign"],
    signLeads: found[1] !== undefined,
    dollar: found[2] !== undefined,
    groups: found[3]!.split(/[,G]/),
    places: found[4]?.length ?? null,
  };
  return digitsIn(format) > 0 && digitsIn(format) <= MAX_PRECISION ? format : undefined;
}

function checkFormat(format: Expression): NumberFormat {
  return (
    readFormat(requireConstant(format, "a number's format")) ??
    reject(
      "invalid-literal",
      "this is not a number's format",
      format.span,
      "write it like 'S$9,990.00' or '999PR'",
    )
  );
}

function formatCode(format: Value, { scope }: EmitContext): Fragment {
  const { sign, signLeads, dollar, groups, places } = readFormat(format.constant as string)!;
  return scope.shared(
    "number format",
    ts`{ sign: ${sign}, signLeads: ${signLeads}, dollar: ${dollar}, groups: [${join(groups)}], places: ${places} } as const`,
  );
}

export const toNumber = [false, true].map((tries) =>
  scalar({
    name: `${tries ? "TRY_" : ""}TO_NUMBER`,
    ...SPARK_ONLY,
    summary: `The DECIMAL that \`text\` spells by a constant format of \`0\`, \`9\`, \`,\`, \`.\`, \`$\`, \`S\`, \`MI\` and \`PR\`. Other text is ${tries ? "NULL" : "an error"}.`,
    examples: [
      tries ? ["try_to_number('1234', '999')", "null"] : ["to_number('-$1,234.5', 'S$9,999.99')", "-1234.50"],
    ],
    parameters: { text: STRING, format: STRING },
    returns({ format }) {
      const checked = checkFormat(format);
      return nullable(decimal(digitsIn(checked), checked.places ?? 0), tries);
    },
    canFail: () => !tries,
    emit({ text, format }, context) {
      const read = ts`${runtime.parseFormatted}(${text}, ${formatCode(format, context)})`;
      return tries
        ? read
        : ts`(${read} ?? ${runtime.failValue}(${text}, ${`number for the format ${format.constant}`}, ${context.where}))`;
    },
  }),
);

export const formattedDecimal = scalar({
  name: "FORMATTED DECIMAL",
  ...SPARK_ONLY,
  hidden: true,
  summary: "TO_CHAR of a number.",
  examples: [],
  parameters: { number: ANY, format: STRING },
  returns: ({ format }) => (checkFormat(format), STRING),
  emit: ({ number, format }, context) =>
    ts`${runtime.formatDecimal}(${canonicalText(number.type, number.code)}, ${formatCode(format, context)})`,
});

export const toChar = macro({
  name: "TO_CHAR",
  aliases: ["TO_VARCHAR"],
  ...SPARK_ONLY,
  summary:
    "A number by a format of TO_NUMBER's, a time by a date pattern, or bytes as `hex`, `base64` or `utf-8`.",
  examples: [["to_char(-1234.5, 'S99,999.99')", '" -1,234.50"']],
  parameters: { value: ANY, format: STRING },
  expand({ value, format }, site) {
    const { type } = value;
    if (isTemporal(type)) return dateFormat.resolve([value, format], site);
    if (type.kind === "bytes") {
      const writer = wordArgument(format, { HEX: hex, BASE64: base64, "UTF-8": decode }, "format");
      return writer.resolve(
        writer === decode ? [value, literal("UTF-8", STRING, format.span)] : [value],
        site,
      );
    }
    const exact = isInteger(type) || type.kind === "decimal";
    const wide =
      type.kind === "float"
        ? decimal(14, 7)
        : isFloating(type)
          ? decimal(30, 15)
          : decimal(MAX_PRECISION, 18);
    const [number] = exact
      ? [castTo(value, asDecimal(type, site.dialect), site)]
      : bindArguments("TO_CHAR", { value: wide }, [value], site);
    return formattedDecimal.resolve([number!, format], site);
  },
});
