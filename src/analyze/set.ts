import type { Dialect } from "../dialects/dialect.js";
import { SETTINGS, TUNING_OPTIONS } from "../dialects/settings.js";
import { reject, type Problem } from "../ir/diagnostic.js";
import { didYouMean } from "../ir/suggest.js";
import type { Option } from "../parse/ast.js";

/** The dialect after a SET. An option that isn't known is reported and has no effect. */
export function applySetting(
  dialect: Dialect,
  { key, value }: Option,
  warn: (problem: Problem) => void,
): Dialect {
  if (TUNING_OPTIONS.test(key.name)) return dialect;
  const setting = SETTINGS.find((each) => each.key.toLowerCase() === key.name.toLowerCase());
  if (!setting || (setting.dialect ?? dialect.name) !== dialect.name) {
    const hint = setting
      ? `it applies under \`-- dialect: ${setting.dialect}\``
      : didYouMean(
          key.name,
          SETTINGS.map((each) => each.key),
        );
    if (!setting && key.name.startsWith("rowkiln."))
      reject("invalid-option", `there is no option \`${key.name}\``, key.span, hint);
    warn({ code: "ignored-setting", message: `the option \`${key.name}\` is ignored`, span: key.span, hint });
    return dialect;
  }
  const read = setting.read?.(value.name);
  if (read) return { ...dialect, ...read };
  const supported = Object.keys(setting.values);
  const chosen = supported.find((each) => each.toLowerCase() === value.name.toLowerCase());
  if (chosen === undefined)
    reject(
      "invalid-option",
      `\`${value.name}\` is not supported for ${setting.key}`,
      value.span,
      `use ${supported.join(" or ")}`,
    );
  return { ...dialect, ...setting.values[chosen] };
}
