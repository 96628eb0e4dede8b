import { join, member, NOTHING, runtime, ts, type Fragment } from "../code/fragment.js";
import { OPTIONS } from "../code/options.js";
import { sketch } from "../code/print.js";
import type { Scope } from "../code/scope.js";
import { typeSyntax } from "../code/type-syntax.js";
import type { ValueForms } from "../code/value-forms.js";
import { heldValue, orNull } from "../code/value.js";
import { parseCellText } from "../functions/cast/cell-text.js";
import type { Query, RowCount } from "../ir/plan.js";
import { parametersOf } from "../ir/query-parameters.js";
import { isNested, nullable, typeName, type SqlType } from "../ir/types.js";
import { fromJsonToken, sharedTokens } from "./bytes/nested-cells.js";
import { bindValue, type ExpressionCompiler } from "./expression/compiler.js";
import { inward } from "./rows/row-input.js";

/** The declaration of an entry point's options, which a query with parameters can't do without. */
export function optionsParameter(query: Query, type: Fragment): Fragment {
  return parametersOf(query).length > 0
    ? ts`${OPTIONS}: ${type} & { parameters: QueryParameters }`
    : ts`${OPTIONS}: ${type} = {}`;
}

/**
 * Reads and checks the parameters at the top of a processor. With `"text"` they come from the map `PARAMETER_TEXTS`,
 * which `run` puts in front of the code.
 */
export function bindParameters(
  compiler: ExpressionCompiler,
  state: Scope,
  query: Query,
  form: ValueForms | "text",
): void {
  const columns = parametersOf(query);
  if (columns.length === 0) return;
  const [value, where] = [state.name("given"), state.name("where")];
  for (const column of columns) {
    const { name, type } = column;
    const [label, given, kind, converted] =
      form === "text"
        ? [`--param ${name}`, ts`PARAMETER_TEXTS.get(${name})`, "string", parsed(state, type, value, where)]
        : [
            `parameter \`${name}\``,
            member(ts`${OPTIONS}.parameters`, name),
            typeOfGiven(type, form),
            inward(type, value, { scope: state, where, forms: form }),
          ];
    const names = sketch(converted).includes(where.name) ? [value, where] : [value];
    const code = ts`${runtime.takeParameter}(${label}, ${given}, ${kind}, (${join(names)}) => ${converted})`;
    const optional = type.nullable ? ts`${given} == null ? null : ` : NOTHING;
    const variable = state.constant(name, ts`${optional}${code}`, { type: typeSyntax(type), canFail: true });
    bindValue(compiler, column, state, heldValue(variable, type));
  }
}

function parsed(scope: Scope, type: SqlType, text: Fragment, where: Fragment): Fragment {
  if (type.kind === "string") return text;
  if (!isNested(type))
    return ts`(${parseCellText(type, text)} ?? ${runtime.failValue}(${text}, ${typeName(type)}, ${where}))`;
  const tokens = sharedTokens(scope.root, ts`${runtime.messageMemory}()`);
  const reading = { format: { kind: "json" } as const, recordFormat: NOTHING, where, scope, tokens };
  return fromJsonToken(type, ts`${runtime.listJsonText}(${tokens}, ${text}, ${where})`, reading);
}

/** What `typeof` says of a value of this type. */
function typeOfGiven(type: SqlType, forms: ValueForms): string {
  return isNested(type) || type.kind === "bytes"
    ? "object"
    : sketch(typeSyntax(nullable(type, false), forms));
}

/** The count of a LIMIT or an OFFSET. */
export function rowCountCode(compiler: ExpressionCompiler, state: Scope, count: RowCount): Fragment {
  if (typeof count === "number") return ts`${count}`;
  const value = orNull(compiler.value(state, count), state);
  return state.shared("count", ts`${runtime.checkedCount}(${value}, ${compiler.where(count.span)})`);
}
