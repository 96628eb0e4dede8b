import type { Problem } from "../ir/diagnostic.js";
import type { Source } from "../ir/source.js";
import type { Expanded } from "../parse/expand.js";

const DECLARATION =
  /^\s*CREATE\s[\w\s]*?\b(?:TABLE|VIEW|FUNCTION)\s+(?:IF\s+NOT\s+EXISTS\s+)?((?:`[^`]*`|[^\s(`])+)/i;

const lastPart = (name: string): string => name.replaceAll("`", "").split(".").at(-1)!.trim().toLowerCase();

/** Leaves out the errors that only repeat another: a name is unknown because its declaration had an error. */
export function withoutFollowOns(
  errors: readonly Problem[],
  statements: readonly Expanded[],
  { text }: Source,
): Problem[] {
  const failed = statements.flatMap(({ span, code }) => {
    const name = DECLARATION.exec(code)?.[1];
    const hasError = (): boolean =>
      errors.some((error) => error.span.start >= span.start && error.span.start <= span.end);
    return name !== undefined && hasError() ? [{ name: lastPart(name), end: span.end }] : [];
  });
  const followsOn = ({ code, span }: Problem): boolean =>
    code === "follow-on" ||
    ((code === "unknown-table" || code === "unknown-function") &&
      failed.some(
        ({ name, end }) => end < span.start && name === lastPart(text.slice(span.start, span.end)),
      ));
  return errors.filter((error) => !followsOn(error));
}
