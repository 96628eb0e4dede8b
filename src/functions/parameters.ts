import { reject } from "../ir/diagnostic.js";
import { literal, type Constant, type Expression } from "../ir/expression.js";
import { isInteger, typeName, type SqlType } from "../ir/types.js";
import { passAs } from "./coercion.js";
import type { CallSite } from "./definition.js";

/** A family of types, such as "any array". Arguments are taken as they are. */
export interface TypeClass {
  readonly label: string;
  accepts(type: SqlType): boolean;
}

export const ANY: TypeClass = { label: "any value", accepts: () => true };
export const INTEGER: TypeClass = { label: "an integer", accepts: isInteger };
export const ANY_ARRAY: TypeClass = { label: "an ARRAY", accepts: (type) => type.kind === "array" };
export const ANY_MAP: TypeClass = { label: "a MAP", accepts: (type) => type.kind === "map" };
export const COLLECTION: TypeClass = {
  label: "an ARRAY or a MAP",
  accepts: (type) => type.kind === "array" || type.kind === "map",
};

type Accepted = SqlType | TypeClass;

interface Optional {
  readonly optional: Accepted;
}
interface Defaulted {
  readonly defaulted: SqlType;
  readonly value: Constant;
}
interface Repeated {
  readonly repeated: Accepted;
  readonly least: number;
}

export type Parameters = Readonly<Record<string, Accepted | Optional | Defaulted | Repeated>>;

export const optional = (type: Accepted): Optional => ({ optional: type });
export const defaulted = (type: SqlType, value: Constant): Defaulted => ({ defaulted: type, value });
export const repeated = (type: Accepted, least = 1): Repeated => ({ repeated: type, least });

/** Arguments under the names of their parameters. */
export type Named<Declared extends Parameters, Argument> = {
  readonly [Name in keyof Declared]: Declared[Name] extends Repeated
    ? readonly Argument[]
    : Declared[Name] extends Optional
      ? Argument | undefined
      : Argument;
};

export function nameArguments<Declared extends Parameters, Argument>(
  parameters: Declared,
  args: readonly Argument[],
): Named<Declared, Argument> {
  const entries = Object.entries(parameters).map(([name, parameter], i) => [
    name,
    "repeated" in parameter ? args.slice(i) : args[i],
  ]);
  return Object.fromEntries(entries) as Named<Declared, Argument>;
}

export function signatureOf(parameters: Parameters): string {
  const shown = Object.entries(parameters).map(([name, parameter]) => {
    if ("repeated" in parameter) return `${name}, ...`;
    if ("defaulted" in parameter && typeof parameter.value === "string")
      return `[${name} = '${parameter.value}']`;
    return "optional" in parameter || "defaulted" in parameter ? `[${name}]` : name;
  });
  return shown.join(", ");
}

/** Checks the number and types of the arguments, converts them where the dialect would, and fills in defaults. */
export function bindArguments(
  callee: string,
  parameters: Parameters,
  args: readonly Expression[],
  site: CallSite,
): Expression[] {
  const usage = `write ${callee}(${signatureOf(parameters)})`;
  const rejectCount = (problem: string): never =>
    reject("argument-count", `${callee} has too ${problem} arguments`, site.span, usage);

  function bind(name: string, accepted: Accepted, arg: Expression): Expression {
    const passed =
      "accepts" in accepted ? (accepted.accepts(arg.type) ? arg : undefined) : passAs(arg, accepted, site);
    if (passed) return passed;
    const wanted = "accepts" in accepted ? accepted.label : typeName(accepted);
    const hint = "accepts" in accepted ? undefined : `write CAST(... AS ${wanted})`;
    return reject(
      "type-mismatch",
      `${callee} takes ${wanted} as its ${name}, not ${typeName(arg.type)}`,
      arg.span,
      hint,
    );
  }

  const bound = Object.entries(parameters).flatMap(([name, parameter], i) => {
    const arg = args[i];
    if ("repeated" in parameter) {
      return args.length < i + parameter.least
        ? rejectCount("few")
        : args.slice(i).map((each) => bind(name, parameter.repeated, each));
    }
    if ("optional" in parameter) return arg ? [bind(name, parameter.optional, arg)] : [];
    if ("defaulted" in parameter)
      return [
        arg ? bind(name, parameter.defaulted, arg) : literal(parameter.value, parameter.defaulted, site.span),
      ];
    return [arg ? bind(name, parameter, arg) : rejectCount("few")];
  });
  return bound.length < args.length ? rejectCount("many") : bound;
}
