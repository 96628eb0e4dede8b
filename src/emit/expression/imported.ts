import { identifier, join, member, runtime, ts } from "../../code/fragment.js";
import { arrow } from "../../code/nested.js";
import { all, ALWAYS } from "../../code/test.js";
import { valueForms } from "../../code/value-forms.js";
import { kept, orNull } from "../../code/value.js";
import type { CallingConvention, ScalarFunction } from "../../functions/definition.js";
import type { ExpressionOf } from "../../ir/expression.js";
import { inward, outward } from "../rows/row-values.js";

/** How a function of the user's is called. It has the types that a module's caller has, with BIGINT as `bigint`. */
export function importedConvention({
  imported,
  yieldsNull,
}: ExpressionOf<"call">): CallingConvention & Pick<ScalarFunction, "emit" | "emitOnSpans"> {
  const { alias, exportName, takes, isIterable } = imported!;
  return {
    handlesNull: true,
    emit(args, { scope, type, where }) {
      const boundary = { name: scope.name, where, forms: valueForms() } as const;
      const passed = args.map((arg, i) => {
        // The function may hold on to its arguments.
        const own = kept({ ...arg, present: ALWAYS });
        const code = outward(arg.type, boundary)?.(own) ?? own;
        if (takes[i] === "nothing") return code;
        const orNothing = orNull({ ...arg, code, held: code === arg.code }, scope);
        if (takes[i] === "null" || !arg.type.nullable) return orNothing;
        return ts`(${scope.simplify(arg.present).no} ? undefined : ${code})`;
      });
      const call = ts`${runtime.callImported}(${join([where, member(identifier(alias), exportName), ...passed])})`;
      const given = isIterable
        ? ts`${runtime.collectImported}(${call}, ${where})`
        : ts`(${call} ?? ${yieldsNull ? null : ts`${runtime.failRow}("it gave no value, which its type doesn't allow", ${where})`})`;
      // A copy has no `undefined` in it, and is safe from a function that reuses what it returns.
      const convert = inward(type, { ...boundary, copies: true });
      const code = !convert
        ? given
        : yieldsNull
          ? ts`${runtime.convertRow}(${given}, ${arrow(scope.name, "given", (value) => ts`${value} === null ? null : ${convert(value)}`)})`
          : convert(given);
      return {
        type,
        code,
        present: all(args.flatMap((arg, i) => (takes[i] === "nothing" ? arg.present : []))),
      };
    },
  };
}
