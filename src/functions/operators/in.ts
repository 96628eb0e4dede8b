import { join, runtime, ts } from "../../code/fragment.js";
import { truthOf } from "../../code/test.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { reject } from "../../ir/diagnostic.js";
import { connective, type Expression } from "../../ir/expression.js";
import { arrayOf, BOOLEAN, isNumeric, nullable, STRING, typeName } from "../../ir/types.js";
import { castTo } from "../cast/cast-to.js";
import { rejectMix, unify } from "../coercion.js";
import { isCompared } from "../ordering.js";
import { ANY, repeated } from "../parameters.js";
import { macro, scalar } from "../scalar.js";
import { encodableText } from "../spans/span-values.js";
import { paddedAlike } from "../strings/declared-length.js";
import { equals } from "./comparison.js";

/** Up to here, a row of comparisons reads better than a set. */
const MOST_COMPARISONS = 8;

export const inSet = scalar({
  name: "IN SET",
  hidden: true,
  summary: "IN over a long list of constants.",
  examples: [["9 IN (1, 2, 3, 4, 5, 6, 7, 8, 9)", "true"]],
  parameters: { operand: ANY, members: repeated(ANY) },
  returns: BOOLEAN,
  emit({ operand, members }, { scope }) {
    const set = scope.shared(
      `${operand.hint ?? "listed"} values`,
      ts`new Set<${typeSyntax(nullable(operand.type, false))}>([${join(members)}])`,
    );
    return truthOf(ts`${set}.has(${operand})`);
  },
  emitOnSpans({ operand: { span, hint = "listed" }, members }, { scope }) {
    const texts = members.flatMap((member) => encodableText(member) ?? []);
    const set = scope.shared(`${hint} values`, ts`${runtime.spanSet}([${join(texts)}])`);
    return truthOf(ts`${runtime.hasSpan}(${set}, ${span!.input.bytes}, ${span!.start}, ${span!.end})`);
  },
});

export const inList = scalar({
  name: "IN :LIST",
  hidden: true,
  summary: "IN over a parameter that is an array.",
  examples: [],
  parameters: { operand: ANY, list: ANY },
  coerce({ operand, list }, site) {
    if (!isCompared(operand.type))
      reject(
        "type-mismatch",
        `IN can't look for ${typeName(operand.type)} in a parameter`,
        site.span,
        "use ARRAY_CONTAINS",
      );
    const element = operand.type.kind === "string" ? STRING : nullable(operand.type, false);
    if (list.type.kind === "null") return [operand, castTo(list, arrayOf(element), site)];
    const wanted = list.type.kind === "array" ? list.type.element : rejectMix("IN", arrayOf(element), list);
    return [castTo(operand, wanted, site), list];
  },
  returns: BOOLEAN,
  emit({ operand, list }, { scope }) {
    const set = scope.shared(`${list.hint ?? "listed"} set`, ts`new Set<unknown>(${list})`);
    return truthOf(ts`${set}.has(${operand})`);
  },
});

export const isIn = macro({
  name: "IN",
  hidden: true,
  summary: "Whether a value equals one of a list. NULL if it doesn't and the list holds a NULL.",
  examples: [["3 IN (1, NULL)", "null"]],
  parameters: { operand: ANY, members: repeated(ANY) },
  expand({ operand, members }, site) {
    // Flink reads quoted numbers in the list as numbers.
    const numeric = site.dialect.stringCoercion === "strict" && isNumeric(operand.type);
    const listed = members.map((member) =>
      numeric && member.type.kind === "string" ? castTo(member, operand.type, site) : member,
    );
    const [subject, ...candidates] = unify(paddedAlike([operand, ...listed], site), "IN", site).args;
    const isConstant = (member: Expression): boolean => member.kind === "literal" && member.value !== null;
    const constants = candidates.filter(isConstant);
    const inBulk = constants.length > MOST_COMPARISONS;
    const singles = candidates
      .filter((member) => !inBulk || !isConstant(member))
      .map((member) => equals.resolve([subject!, member], site));
    const tests = inBulk ? [inSet.resolve([subject!, ...constants], site), ...singles] : singles;
    return tests.length === 1 ? tests[0]! : connective("or", tests, site.span);
  },
});
