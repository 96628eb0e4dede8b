import { identifier, join, member, runtime, ts } from "../../code/fragment.js";
import { all } from "../../code/test.js";
import { valueForms } from "../../code/value-forms.js";
import { orNull } from "../../code/value.js";
import type { CallingConvention, ScalarFunction } from "../../functions/definition.js";
import type { ExpressionOf } from "../../ir/expression.js";
import { inward } from "../rows/row-input.js";
import { outward } from "../rows/row-output.js";

/** How a function of the user's is called. It has the types that a module's caller has, with BIGINT as `bigint`. */
export function importedConvention({
  imported,
  yieldsNull,
}: ExpressionOf<"call">): CallingConvention & Pick<ScalarFunction, "emit" | "emitOnSpans"> {
  const { alias, exportName, takes, isIterable } = imported!;
  return {
    handlesNull: true,
    emit(args, { scope, type, where }) {
      const boundary = { scope, where, forms: valueForms() } as const;
      const passed = args.map((arg, i) => {
        const isLiteralText = arg.type.kind === "string" && arg.constant !== undefined;
        const code = (isLiteralText ? undefined : outward(arg.type, boundary))?.(arg.code) ?? arg.code;
        if (takes[i] === "nothing") return code;
        const orNothing = orNull({ ...arg, code, held: code === arg.code }, scope);
        if (takes[i] === "null" || !arg.type.nullable) return orNothing;
        return ts`(${scope.simplify(arg.present).no} ? undefined : ${code})`;
      });
      const call = ts`${runtime.callImported}(${join([where, member(identifier(alias), exportName), ...passed])})`;
      const given = isIterable ? ts`${runtime.collectImported}(${call}, ${where})` : call;
      // A copy has no `undefined` in it, and is safe from a function that reuses what it returns.
      const taken = inward(type, given, { ...boundary, copies: true });
      const code = yieldsNull
        ? taken
        : ts`(${taken} ?? ${runtime.failRow}("it gave no value, which its type doesn't allow", ${where}))`;
      return {
        type,
        code,
        present: all(args.flatMap((arg, i) => (takes[i] === "nothing" ? arg.present : []))),
      };
    },
  };
}
