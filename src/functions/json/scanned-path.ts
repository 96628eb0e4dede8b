// What a JSON function emits where a scan has followed its path. Its general code remains, for any unusual value.
import type { JsonPath } from "../../../templates/bytes/json/json-scan.js";
import type { JsonStep } from "../../../templates/text/json-document.js";
import { runtime, ts, type Fragment } from "../../code/fragment.js";
import { ALWAYS } from "../../code/test.js";
import { spanValue, type Value } from "../../code/value.js";
import type { EmitContext } from "../definition.js";
import { invoke } from "../shorthand.js";

/** The kernel keeps a list as long as the largest index. */
const LARGEST_INDEX = 255;

/** The steps that a scan can follow: those before any wildcard, and any index from the end. */
export function scannedSteps(steps: readonly JsonStep[]): JsonPath {
  const stop = steps.findIndex(
    (step) => step === null || (typeof step === "number" && (step < 0 || step > LARGEST_INDEX)),
  );
  return steps.slice(0, stop < 0 ? undefined : stop) as JsonPath;
}

interface Shortcuts {
  /** A `found` helper, and its arguments after the slot. */
  readonly found?: readonly [helper: Fragment, ...Fragment[]] | undefined;
  /** The result where the path finds nothing, unless that is an error. */
  readonly missing?: Fragment | undefined;
}

/** `general`, behind the shortcuts that a scan of the whole path allows. */
export function withShortcuts(
  general: Fragment,
  { found, missing }: Shortcuts,
  { json }: EmitContext,
): Fragment {
  if (!json?.isWhole) return general;
  const { finder, slot } = json;
  const code = found ? ts`${invoke(found[0], finder, slot, ...found.slice(1))} ?? ${general}` : general;
  return missing ? ts`(${runtime.foundNothing}(${finder}, ${slot}) ? ${missing} : (${code}))` : ts`(${code})`;
}

/** The text at a path, or NULL, as a span of the same memory. Undefined if the JSON is no span. */
export function spanAtPath(general: Fragment, text: Value, context: EmitContext): Value | undefined {
  const { json, scope, hint, type } = context;
  if (!json?.isWhole || !json.input) return undefined;
  const { finder, slot, input } = json;
  const found = ts`${runtime.foundSpan}(${finder}, ${slot}) ?? ${runtime.writtenSpan}(${finder}, ${slot}, ${general})`;
  const present = scope.simplify(text.present);
  const guarded = (code: Fragment): Fragment =>
    present === ALWAYS ? code : ts`${present.no} ? -1 : (${code})`;
  const start = scope.constant(`${hint} start`, guarded(found));
  // Reading the start keeps its call, which sets the end.
  const end = scope.constant(`${hint} end`, ts`${start} < 0 ? -1 : ${finder}.resultEnd`);
  return spanValue({ input, start, end }, type, hint);
}

/** The text at a path, or NULL. */
export function textAtPath(general: Fragment, text: Value, context: EmitContext): Value | Fragment {
  return (
    spanAtPath(general, text, context) ??
    withShortcuts(general, { found: [runtime.foundText], missing: ts`null` }, context)
  );
}

/** The shortcut to a number or a boolean that is written as one. */
export function foundScalar(kind: string): Shortcuts["found"] {
  if (kind === "boolean") return [runtime.foundBoolean];
  const kinds =
    kind === "int"
      ? runtime.JSON_INT
      : kind === "bigint"
        ? runtime.JSON_INTEGERS
        : kind === "double"
          ? runtime.JSON_NUMBERS
          : undefined;
  return kinds ? [runtime.foundNumber, kinds] : kind === "string" ? [runtime.foundText] : undefined;
}
