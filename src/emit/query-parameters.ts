import { member, NOTHING, sketch, ts, type Fragment } from "../code/fragment.js";
import { OPTIONS } from "../code/options.js";
import type { Scope } from "../code/scope.js";
import { typeSyntax, type BigintAs } from "../code/type-syntax.js";
import { heldValue, orNull } from "../code/value.js";
import type { Column } from "../ir/expression.js";
import type { Query, RowCount } from "../ir/plan.js";
import { parametersOf } from "../ir/query-parameters.js";
import { INTEGER_BITS, isInteger, isNested, nullable, typeName, type SqlType } from "../ir/types.js";
import { fromJsonTree, parseCellText } from "./bytes/cell-parsers.js";
import { bindValue, type ExpressionCompiler } from "./expression/compiler.js";
import { inward } from "./rows/row-values.js";

/** The declaration of an entry point's options, which a query with parameters can't do without. */
export function optionsParameter(query: Query, type: Fragment, name: Fragment = OPTIONS): Fragment {
  return parametersOf(query).length > 0
    ? ts`${name}: ${type} & { parameters: QueryParameters }`
    : ts`${name}: ${type} = {}`;
}

/**
 * Reads and checks the parameters at the top of a processor. With `"text"` they come from the map `PARAMETER_TEXTS`,
 * which `run` puts in front of the code.
 */
export function bindParameters(
  compiler: ExpressionCompiler,
  state: Scope,
  query: Query,
  form: BigintAs | "text",
): void {
  for (const column of parametersOf(query)) {
    const { name, type } = column;
    const given =
      form === "text" ? ts`PARAMETER_TEXTS.get(${name})` : member(ts`${OPTIONS}.parameters`, name);
    const where = ts`${form === "text" ? `--param ${name}` : `parameter \`${name}\``}`;
    const value =
      form === "text" ? parsed(state, type, given, where) : checked(state, column, given, where, form);
    const code = ts`takeParameter(() => ${type.nullable ? ts`${given} == null ? null : ` : NOTHING}${value})`;
    const variable = state.constant(name, code, { type: typeSyntax(type), canFail: true });
    bindValue(compiler, column, state, heldValue(variable, type));
  }
}

function parsed(scope: Scope, type: SqlType, text: Fragment, where: Fragment): Fragment {
  if (type.kind === "string") return text;
  return isNested(type)
    ? fromJsonTree(type, ts`parseJsonTree(${text}, ${where})`, {
        format: { kind: "json" },
        recordFormat: NOTHING,
        where,
        scope,
      })
    : ts`(${parseCellText(type, text)} ?? failValue(${text}, ${typeName(type)}, ${where}))`;
}

function checked(
  state: Scope,
  { type }: Column,
  given: Fragment,
  where: Fragment,
  bigint: BigintAs,
): Fragment {
  const kind =
    isNested(type) || type.kind === "bytes" ? "object" : sketch(typeSyntax(nullable(type, false), bigint));
  const value = ts`ofType(${given}, ${kind}, ${where})`;
  const converted = inward(type, { name: state.name, where, bigint })?.(value) ?? value;
  if (!isInteger(type)) return converted;
  const fitting =
    type.kind === "bigint"
      ? ts`fitLong(${converted})`
      : ts`fitInteger(${converted}, ${INTEGER_BITS[type.kind]})`;
  return ts`(${fitting} ?? failValue(${given}, ${typeName(type)}, ${where}))`;
}

/** The count of a LIMIT or an OFFSET. */
export function rowCountCode(compiler: ExpressionCompiler, state: Scope, count: RowCount): Fragment {
  if (typeof count === "number") return ts`${count}`;
  const value = orNull(compiler.value(state, count), state);
  return state.shared("count", ts`checkedCount(${value}, ${compiler.where(count.span)})`);
}
