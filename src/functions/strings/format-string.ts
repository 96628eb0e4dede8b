import { runtime, ts, type Fragment } from "../../code/fragment.js";
import { ALWAYS, NEVER } from "../../code/test.js";
import { reject } from "../../ir/diagnostic.js";
import {
  INTEGER_BITS,
  isFloating,
  isInteger,
  isNested,
  isTemporal,
  nullable,
  STRING,
  typeName,
  type SqlType,
} from "../../ir/types.js";
import { scalarText } from "../cast/to-string.js";
import { ANY, repeated } from "../parameters.js";
import { scalar } from "../scalar.js";
import { invoke, isFlink, requireConstant } from "../shorthand.js";
import { concatenated } from "./concat.js";

interface Specifier {
  readonly argument: number;
  readonly flags: string;
  readonly width: number;
  readonly precision: number | undefined;
  readonly conversion: string;
}

const SPECIFIER = /%(?:(\d+)\$)?([-+ 0,]*)(\d{0,6})(?:\.(\d{1,2}))?([^]?)|[^%]+/g;

function parseFormat(format: string): (string | Specifier)[] {
  let next = 0;
  return Array.from(
    format.matchAll(SPECIFIER),
    ([whole, index, flags = "", width, precision, conversion]) => {
      if (conversion === undefined) return whole;
      if (whole === "%%" || whole === "%n") return whole === "%%" ? "%" : "\n";
      return {
        argument: index ? Number(index) - 1 : next++,
        flags,
        width: Number(width),
        precision: precision ? Number(precision) : undefined,
        conversion,
      };
    },
  );
}

/** Code for a present value's text before it is padded, or undefined if Java or we can't format it so. */
function converter(
  { flags, width, precision, conversion }: Specifier,
  type: SqlType,
): ((value: Fragment) => Fragment) | undefined {
  if ((/[-0]/.test(flags) && width === 0) || /-.*0|0.*-|\+.* | .*\+|(.).*\1/.test(flags)) return undefined;
  if (conversion === "f")
    return isFloating(type)
      ? (value) => ts`${runtime.formatFixed}(${value}, ${precision ?? 6}, ${flags}, ${width})`
      : undefined;
  if (isInteger(type) && precision === undefined) {
    if (conversion === "d")
      return (value) =>
        flags === ""
          ? ts`String(${value})`
          : ts`${runtime.decorateNumber}(String(${value}), ${flags}, ${width})`;
    if (/^[xXo]$/.test(conversion) && !/[+ ,]/.test(flags))
      return (value) =>
        ts`${runtime.decorateNumber}(${runtime.unsignedDigits}(${value}, ${conversion === "o" ? 8 : 16}, ${INTEGER_BITS[type.kind]}), ${flags}, ${width})`;
  }
  if (/[^-]/.test(flags)) return undefined;
  if (/^b$/i.test(conversion))
    return (value) => (type.kind === "boolean" ? ts`String(${value})` : ts`"true"`);
  if (!/^s$/i.test(conversion) || isNested(type) || isTemporal(type) || type.kind === "bytes")
    return undefined;
  return (value) => scalarText(type, value);
}

export const formatString = scalar({
  name: "PRINTF",
  aliases: ["FORMAT_STRING"],
  summary:
    "Values laid out by a constant Java format with `%s`, `%d`, `%x`, `%o`, `%f` and `%b`. A NULL value prints as `null`.",
  examples: [["PRINTF('%s:%03d', 'a', 7)", '"a:007"']],
  parameters: { format: STRING, value: repeated(ANY, 0) },
  returns({ format, value }, { dialect }) {
    for (const part of parseFormat(requireConstant(format, "the format"))) {
      if (typeof part === "string") continue;
      const argument =
        value[part.argument] ??
        reject("argument-count", "the format has more fields than there are values", format.span);
      if (argument.type.kind !== "null" && !converter(part, argument.type))
        reject(
          "unsupported",
          `this %${part.conversion} can't format ${typeName(argument.type)}`,
          argument.span,
          "check its flags, or CAST the value",
        );
    }
    return nullable(STRING, isFlink(dialect));
  },
  handlesNull: true,
  emit({ format, value }) {
    const parts = parseFormat(format.constant as string).map((part) => {
      if (typeof part === "string") return ts`${part}`;
      const argument = value[part.argument]!;
      const finish = (text: Fragment, most: number | undefined): Fragment => {
        const cased = /[A-Z]/.test(part.conversion) ? ts`${text}.toUpperCase()` : text;
        const width = part.flags.includes("-") ? -part.width : part.width;
        return width === 0 && most === undefined ? cased : invoke(runtime.fitField, cased, width, most);
      };
      const absent = finish(ts`${/b/i.test(part.conversion) ? "false" : "null"}`, part.precision);
      if (argument.present === NEVER) return absent;
      const present = finish(
        converter(part, argument.type)!(argument.code),
        part.conversion === "f" ? undefined : part.precision,
      );
      return argument.present === ALWAYS ? present : ts`(${argument.present.no} ? ${absent} : ${present})`;
    });
    return parts.length > 0 ? concatenated(parts) : ts`""`;
  },
});
