import { render } from "../code/print.js";
import { typeSyntax } from "../code/type-syntax.js";
import { valueForms } from "../code/value-forms.js";
import { reject } from "../ir/diagnostic.js";
import type { Expression, ImportedCall } from "../ir/expression.js";
import { innerTypes, isNested, nullable, typeName, type SqlType } from "../ir/types.js";
import { passAs } from "./coercion.js";
import { rowsOf } from "./collections/unnest.js";
import type { CallSite, ScalarFunction, TableFunction } from "./definition.js";

export interface SignatureParameter {
  readonly name: string;
  readonly type: SqlType;
  readonly takes: ImportedCall["takes"][number];
  readonly arity: "required" | "optional" | "rest";
}

/** A TypeScript function's signature, in SQL's types. */
export interface Signature extends Omit<ImportedCall, "takes"> {
  readonly parameters: readonly SignatureParameter[];
  readonly returns: SqlType;
}

/** One that gives an array can be used both ways. */
export interface UserFunction {
  readonly name: string;
  readonly parameters: readonly SignatureParameter[];
  readonly forValue: ScalarFunction | TableFunction;
  readonly forRows: ScalarFunction | TableFunction;
}

export function userFunction(name: string, signature: Signature): UserFunction {
  const resolve: ScalarFunction["resolve"] = (args, site) => importedCall(name, signature, args, site);
  const scalar: ScalarFunction = { kind: "scalar", name, signature: "", summary: "", examples: [], resolve };
  const table: TableFunction = {
    ...rowsOf,
    resolve: (args, site) => rowsOf.resolve([resolve(args, site)], site),
  };
  return {
    name,
    parameters: signature.parameters,
    forValue: signature.isIterable ? table : scalar,
    forRows: signature.returns.kind === "array" ? table : scalar,
  };
}

function importedCall(
  name: string,
  signature: Signature,
  given: readonly Expression[],
  site: CallSite,
): Expression {
  const { parameters, returns, ...imported } = signature;
  const rest = parameters.find(({ arity }) => arity === "rest");
  const isShort = parameters[given.length]?.arity === "required";
  if (isShort || (given.length > parameters.length && !rest)) {
    const usage = `write ${name}(${parameters.map((each) => each.name).join(", ")})`;
    reject("argument-count", `${name} has too ${isShort ? "few" : "many"} arguments`, site.span, usage);
  }
  const bound = given.map((arg, i) => {
    const parameter = parameters[i] ?? rest!;
    return { arg: passed(name, arg, parameter, site), takes: parameter.takes };
  });
  const isSkipped = bound.some(({ arg, takes }) => takes === "nothing" && arg.type.nullable);
  return {
    kind: "call",
    // No built-in function has such a name, so no rule mistakes it for one.
    name: `${imported.alias}.${imported.exportName}`,
    args: bound.map(({ arg }) => arg),
    imported: { ...imported, takes: bound.map(({ takes }) => takes) },
    type: nullable(returns, returns.nullable || isSkipped),
    yieldsNull: returns.nullable,
    canFail: true,
    span: site.span,
  };
}

const syntaxOf = (type: SqlType): string =>
  render(typeSyntax(nullable(type, false), valueForms())).replace(/\((\w+)\)/g, "$1");

function passed(
  callee: string,
  arg: Expression,
  { name, type }: SignatureParameter,
  site: CallSite,
): Expression {
  // A NULL is cast, which is how a query's parameter gets its type.
  const result = arg.type.kind !== "null" && fits(arg.type, type) ? arg : passAs(arg, type, site);
  if (result) return result;
  const message = `${callee} takes ${syntaxOf(type)} as its ${name}, not ${typeName(arg.type)}`;
  const hint = `declare it as ${syntaxOf(arg.type)}${isNested(type) ? "" : `, or write CAST(... AS ${typeName(type)})`}`;
  return reject("type-mismatch", message, arg.span, hint);
}

/** Whether TypeScript would take a present value as it is: a DATE as a string, say, or a ROW with more fields. */
function fits(given: SqlType, wanted: SqlType): boolean {
  const holds = (inner: SqlType | undefined, place: SqlType): boolean =>
    inner !== undefined && (place.nullable || !inner.nullable) && fits(inner, place);
  if (given.kind === "null") return true;
  if (given.kind === "row" && wanted.kind === "row")
    return wanted.fields.every(({ name, type }) =>
      holds(given.fields.find((each) => each.name === name)?.type, type),
    );
  if (!isNested(wanted)) return syntaxOf(given) === syntaxOf(wanted);
  return (
    given.kind === wanted.kind && innerTypes(wanted).every((inner, i) => holds(innerTypes(given)[i], inner))
  );
}
