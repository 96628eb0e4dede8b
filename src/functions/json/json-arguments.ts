import type { FlinkJsonPath } from "../../../templates/text/flink-json.js";
import type { JsonStep } from "../../../templates/text/json-document.js";
import { parseSparkPath } from "../../../templates/text/spark-json.js";
import { join, runtime, ts, type Fragment } from "../../code/fragment.js";
import { NEVER } from "../../code/test.js";
import type { Value } from "../../code/value.js";
import type { Dialect } from "../../dialects/dialect.js";
import { reject } from "../../ir/diagnostic.js";
import { constantText, type Expression } from "../../ir/expression.js";
import type { CallSite, EmitContext } from "../definition.js";
import { isFlink, parsedOnce, requireConstant } from "../shorthand.js";

const STEP = /\.([^.[\]*\s()]+)|\.?\[(?:(-?\d{1,9})|(\*)|'([^']*)'|"([^"]*)")\]/gy;

/** The steps of one of Flink's paths, or undefined if it has more than keys, indexes and `[*]`. */
function parsePath(path: string): FlinkJsonPath | undefined {
  const [, mode = "", rest] = /^\s*(?:(lax|strict)\s+)?\$(.*)$/i.exec(path) ?? [];
  const found = [...(rest ?? "").matchAll(STEP)];
  if (found.map(([text]) => text).join("") !== rest) return undefined;
  const steps = found.map(([, name, index, all, quoted, doubled]) =>
    all ? null : index ? Number(index) : (name ?? quoted ?? doubled!),
  );
  return { steps, lax: /lax/i.test(mode) };
}

const PATH_HINT = "write it like $.key['other key'][0] or $.list[*].key";

/** Flink's path must be a constant. Spark's need not, and one that is not valid finds nothing. */
export function checkPath(path: Expression, site: CallSite): void {
  const { span } = path;
  if (isFlink(site.dialect)) {
    if (!parsePath(requireConstant(path, "a JSON path")))
      reject("unsupported", "this JSON path is not supported", span, PATH_HINT);
  } else if (!parseSparkPath(constantText(path) ?? "$"))
    site.warn({
      code: "invalid-literal",
      message: "this JSON path never finds anything",
      span,
      hint: PATH_HINT,
    });
}

/** The steps of a constant path, or undefined if it can find nothing. */
export function constantSteps(path: string, dialect: Dialect): readonly JsonStep[] | undefined {
  return isFlink(dialect) ? parsePath(path)?.steps : (parseSparkPath(path) ?? undefined);
}

export function isLax({ constant }: Value): boolean {
  return parsePath(constant as string)!.lax;
}

export function pathCode(path: Value, { dialect, scope }: EmitContext): Fragment {
  const { constant } = path;
  if (typeof constant !== "string") return ts`${runtime.parseSparkPath}(${path})`;
  if (isFlink(dialect)) {
    const { steps, lax } = parsePath(constant)!;
    return scope.shared(`${scope.alias ?? ""} path`, ts`{ steps: [${join(steps)}], lax: ${lax} }`);
  }
  const steps = parseSparkPath(constant);
  return steps ? scope.shared(`${scope.alias ?? ""} path`, ts`[${join(steps)}] as const`) : ts`null`;
}

/** The parsed text, which all JSON functions on that text share. After a scan, it has only what the call's path leads to. */
export function documentCode(text: Value, { dialect, scope, json }: EmitContext): Fragment {
  if (json) return ts`${runtime.documentAt}(${json.finder}, ${json.slot})`;
  return text.present === NEVER
    ? ts`null`
    : parsedOnce(scope, text, "json", ts`${runtime.parseJsonDocument}(${text}, ${!isFlink(dialect)})`);
}
