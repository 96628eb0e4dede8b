import type { Semantics } from "../../dialects/session.js";
import { SETTINGS, TUNING_OPTIONS, type Change } from "../../dialects/settings.js";
import { reject, type Problem } from "../../ir/diagnostic.js";
import { didYouMean } from "../../ir/suggest.js";
import type { Option } from "../../parse/ast.js";

/** What holds after a SET. An option that isn't known is reported and has no effect. */
export function applySetting(
  before: Semantics,
  { key, value }: Option,
  warn: (problem: Problem) => void,
): Semantics {
  const { dialect, session } = before;
  const after = (change: Change): Semantics => ({
    dialect: { ...dialect, ...change.dialect },
    session: { ...session, ...change.session },
  });
  if (TUNING_OPTIONS.test(key.name)) return before;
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
    return before;
  }
  const read = setting.read?.(value.name);
  if (read) return after(read);
  const supported = Object.keys(setting.values);
  const chosen = supported.find((each) => each.toLowerCase() === value.name.toLowerCase());
  if (chosen === undefined)
    reject(
      "invalid-option",
      `\`${value.name}\` is not supported for ${setting.key}`,
      value.span,
      `use ${supported.join(" or ")}`,
    );
  return after(setting.values[chosen]!);
}
