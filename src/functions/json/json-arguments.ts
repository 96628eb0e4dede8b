import type { JsonStep } from "../../../templates/text/json-document.js";
import { join, ts, type Fragment } from "../../code/fragment.js";
import { NEVER } from "../../code/test.js";
import type { Value } from "../../code/value.js";
import type { Dialect } from "../../dialects/dialect.js";
import { reject } from "../../ir/diagnostic.js";
import type { Expression } from "../../ir/expression.js";
import type { CallSite, EmitContext } from "../definition.js";
import { isFlink, parsedOnce, requireConstant } from "../shorthand.js";

const STEP = /\.([^.[\]*\s()]+)|\.?\[(?:(\d{1,9})|(\*)|'([^']*)'|"([^"]*)")\]/gy;

/** The steps of a path, or undefined if it has more than keys, indexes and `[*]`. */
function parsePath(path: string, dialect: Dialect): { steps: JsonStep[]; lax: boolean } | undefined {
  const [, mode = "", rest] =
    (isFlink(dialect) ? /^\s*(?:(lax|strict)\s+)?\$(.*)$/i : /^()\$(.*)$/).exec(path) ?? [];
  const found = [...(rest ?? "").matchAll(STEP)];
  if (found.map(([text]) => text).join("") !== rest) return undefined;
  const steps = found.map(([, name, index, all, quoted, doubled]) =>
    all ? null : index ? Number(index) : (name ?? quoted ?? doubled!),
  );
  const isBeyondSpark =
    found.some(([text]) => /^\.\[|^\["/.test(text)) || steps.indexOf(null) !== steps.lastIndexOf(null);
  return isBeyondSpark && !isFlink(dialect) ? undefined : { steps, lax: /lax/i.test(mode) };
}

export function checkPath(path: Expression, { dialect }: CallSite): void {
  if (!parsePath(requireConstant(path, "a JSON path"), dialect))
    reject(
      "unsupported",
      "this JSON path is not supported",
      path.span,
      "write it like $.key['other key'][0] or $.list[*].key",
    );
}

export function pathCode(path: Value, { dialect, scope }: EmitContext): Fragment {
  const { steps, lax } = parsePath(path.constant as string, dialect)!;
  return scope.shared(
    "path",
    isFlink(dialect) ? ts`{ steps: [${join(steps)}], lax: ${lax} }` : ts`[${join(steps)}] as const`,
  );
}

/** The parsed text, which all JSON functions on that text share. */
export function documentCode(text: Value, { dialect, scope }: EmitContext): Fragment {
  return text.present === NEVER
    ? ts`null`
    : parsedOnce(scope, text, "json", ts`parseJsonDocument(${text}, ${!isFlink(dialect)})`);
}
