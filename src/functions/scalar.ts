import type { Fragment } from "../code/fragment.js";
import type { Test } from "../code/test.js";
import type { Value } from "../code/value.js";
import { anyNullable, type Constant, type Expression } from "../ir/expression.js";
import { nullable, type SqlType } from "../ir/types.js";
import type { CallingConvention, CallSite, Documented, EmitContext, ScalarFunction } from "./definition.js";
import { bindArguments, nameArguments, signatureOf, type Named, type Parameters } from "./parameters.js";

type Typing<Declared extends Parameters, Result> = (
  args: Named<Declared, Expression>,
  site: CallSite,
) => Result;

export interface ScalarDefinition<Declared extends Parameters> extends Documented, CallingConvention {
  readonly parameters: Declared;
  /** Checks or converts the arguments beyond what `parameters` says. */
  readonly coerce?: Typing<Declared, readonly Expression[]>;
  /** Nullable only if the result can be NULL though no argument is. */
  readonly returns: SqlType | Typing<Declared, SqlType>;
  /** Whether it can throw at run time. Its arguments are then in variables, and it runs where it stands. */
  readonly canFail?: Typing<Declared, boolean>;
  readonly emit: (args: Named<Declared, Value>, context: EmitContext) => Fragment | Test | Value;
  readonly emitOnSpans?: (
    args: Named<Declared, Value>,
    context: EmitContext,
  ) => Fragment | Test | Value | undefined;
  readonly fold?: (args: Named<Declared, Constant>, type: SqlType) => Constant | undefined;
}

export function scalar<const Declared extends Parameters>(
  definition: ScalarDefinition<Declared>,
): ScalarFunction {
  const { name, parameters, coerce, returns, canFail, emit, emitOnSpans, fold } = definition;
  return {
    ...definition,
    kind: "scalar",
    signature: signatureOf(parameters),
    resolve(given, site) {
      const bound = bindArguments(name, parameters, given, site);
      const args = coerce?.(nameArguments(parameters, bound), site) ?? bound;
      const named = nameArguments(parameters, args);
      const own = typeof returns === "function" ? returns(named, site) : returns;
      const type = nullable(own, own.nullable || (!definition.handlesNull && anyNullable(args)));
      return {
        kind: "call",
        name,
        args,
        type,
        yieldsNull: own.nullable,
        canFail: canFail?.(named, site) ?? false,
        span: site.span,
      };
    },
    emit: (args, context) => emit(nameArguments(parameters, args), context),
    emitOnSpans: emitOnSpans && ((args, context) => emitOnSpans(nameArguments(parameters, args), context)),
    fold: fold && ((args, type) => fold(nameArguments(parameters, args), type)),
  };
}

interface MacroDefinition<Declared extends Parameters> extends Documented {
  readonly parameters: Declared;
  readonly expand: Typing<Declared, Expression>;
}

/** A function that stands for another expression. This is also how an argument gets evaluated only on some paths. */
export function macro<const Declared extends Parameters>(
  definition: MacroDefinition<Declared>,
): ScalarFunction {
  const { name, parameters, expand } = definition;
  return {
    ...definition,
    kind: "scalar",
    signature: signatureOf(parameters),
    resolve: (args, site) =>
      expand(nameArguments(parameters, bindArguments(name, parameters, args, site)), site),
  };
}
