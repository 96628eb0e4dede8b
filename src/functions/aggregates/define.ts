import { join, runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { ifThen } from "../../code/statement.js";
import { ALWAYS, NEVER } from "../../code/test.js";
import { typeSyntax } from "../../code/type-syntax.js";
import type { Value } from "../../code/value.js";
import type { Expression } from "../../ir/expression.js";
import { arrayOf, type SqlType } from "../../ir/types.js";
import type {
  Accumulator,
  AggregateFunction,
  AggregateSite,
  Documented,
  Example,
  StateField,
} from "../definition.js";
import { bindArguments, nameArguments, signatureOf, type Named, type Parameters } from "../parameters.js";
import { listCodec, snapshotCodec, valuesCodec } from "../snapshot-codec.js";

type Resolved = ReturnType<AggregateFunction["resolve"]>;

interface AggregateDefinition<Declared extends Parameters>
  extends Documented, Pick<AggregateFunction, "takes" | "keepsNulls" | "accumulator"> {
  readonly parameters: Declared;
  /** Without `args`, every argument goes to `add`. */
  resolve(args: Named<Declared, Expression>, site: AggregateSite): Omit<Resolved, "args"> & Partial<Resolved>;
}

export function aggregate<const Declared extends Parameters>(
  definition: AggregateDefinition<Declared>,
): AggregateFunction {
  const { name, parameters } = definition;
  return {
    ...definition,
    kind: "aggregate",
    signature: signatureOf(parameters),
    resolve(given, site) {
      const args = bindArguments(name, parameters, given, site);
      return { args, ...definition.resolve(nameArguments(parameters, args), site) };
    },
  };
}

/** An example of a call over rows, whose columns are `x` and `y`. */
export function over(call: string, rows: readonly string[], json: string): Example[] {
  const columns = rows[0]!.includes(",") ? "x, y" : "x";
  return [
    [
      `SELECT ${call} FROM (VALUES ${rows.map((row) => `(${row})`).join(", ")}) AS t(${columns})`,
      `[${json}]`,
    ],
  ];
}

/** A statement that a NULL skips. */
export function ifPresent({ present }: Value, statement: Fragment): Fragment {
  return present === ALWAYS ? statement : present === NEVER ? ts`` : ifThen(present, statement);
}

/** A field that holds a value of a SQL type. */
export function stateField(type: SqlType, initial: Fragment, scope: Scope): StateField {
  return { type: typeSyntax(type), initial, codec: snapshotCodec(type, scope) };
}

/** A field that is a number, or a `Long`. */
export function numericField(initial = 0, type: Fragment = ts`number`, codec?: Fragment): StateField {
  return { type, initial: ts`${initial}`, codec, isNumeric: true };
}

function tuplesField(types: readonly SqlType[], scope: Scope): StateField {
  return {
    type: ts`[${join(types.map((type) => typeSyntax(type)))}][]`,
    initial: ts`[]`,
    codec: listCodec(valuesCodec(scope, types)),
  };
}

/** State that is a list, in the order of the rows. Several types make each item a tuple. */
export function listing(
  item: SqlType | SqlType[],
  scope: Scope,
  add: (list: Fragment, args: readonly Value[]) => Fragment,
  result: (list: Fragment) => Fragment,
): Accumulator {
  return {
    fields: {
      list: Array.isArray(item) ? tuplesField(item, scope) : stateField(arrayOf(item), ts`[]`, scope),
    },
    add: ({ list }, args) => add(list!, args),
    merge: ({ list }, other) => ts`${runtime.appendAll}(${list!}, ${other.list!});`,
    result: ({ list }) => result(list!),
  };
}
