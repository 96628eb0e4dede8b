import type { Fragment } from "../code/fragment.js";
import type { Scope } from "../code/scope.js";
import type { Test } from "../code/test.js";
import type { InputNames, Value } from "../code/value.js";
import type { Dialect, DialectName } from "../dialects/dialect.js";
import type { Semantics } from "../dialects/session.js";
import type { Problem } from "../ir/diagnostic.js";
import type { Constant, Expression, JsonSlot } from "../ir/expression.js";
import type { SortKey } from "../ir/plan.js";
import type { Span } from "../ir/source.js";
import type { Field, SqlType } from "../ir/types.js";

/** A call that is being typed. */
export interface CallSite extends Semantics {
  readonly span: Span;
  /** The current catalog and database, for a call that the SQL spells out. */
  readonly namespace?: readonly [catalog: string, database: string];
  warn(problem: Problem): void;
}

/** A call's slot in the scan of its JSON text, which has run. */
export interface ScannedPath extends JsonSlot {
  /** The `JsonFinder`. */
  readonly finder: Fragment;
  /** Set where its results can be spans. */
  readonly input?: InputNames;
}

/** A call that is being emitted. */
export interface EmitContext extends Semantics {
  readonly scope: Scope;
  /** The type of the result. */
  readonly type: SqlType;
  /** A string literal that names the call in a run-time error. */
  readonly where: Fragment;
  /** What a variable for the result should be called. */
  readonly hint: string;
  /** Holds where no argument is NULL. */
  readonly present: Test;
  readonly json?: ScannedPath | undefined;
}

/**
 * An expression, or a whole query if it starts with SELECT, and the JSON of its first column; of each row
 * for a query. It runs as a test, in every dialect of the function unless it names one.
 */
export type Example = readonly [sql: string, json: string, dialect?: DialectName];

export interface Documented {
  readonly name: string;
  readonly aliases?: readonly string[];
  /** Both, if left out. */
  readonly dialects?: readonly DialectName[];
  /** An operator, or a helper of the optimiser. SQL can't call it by name. */
  readonly hidden?: boolean;
  readonly summary: string;
  readonly examples: readonly Example[];
}

interface Signed extends Documented {
  /** The parameters, as the reference shows them. */
  readonly signature: string;
}

/** What the emitter does around a scalar function's own code. */
export interface CallingConvention {
  /** The function deals with NULL arguments itself. Otherwise any NULL makes the result NULL. */
  readonly handlesNull?: boolean;
  /** Arguments may come undecoded, as spans or pair lists. */
  readonly acceptsSpans?: boolean;
  /** The code mentions an argument more than once, so each is put in a variable. */
  readonly repeatsArguments?: boolean;
  /** The place, from 0, of an argument that is a constant schema. It gets a NULL of that type. */
  readonly schemaAt?: number;
  /** It reads the time at which its processor was made, on which two processors would disagree. */
  readonly readsStartTime?: boolean;
}

export interface LambdaSignature {
  readonly parameters: readonly SqlType[];
  /** How many of the parameters a lambda must name. All, if left out. */
  readonly least?: number;
  /** What the body is converted to. */
  readonly result?: SqlType;
}

export interface ScalarFunction extends Signed, CallingConvention {
  readonly kind: "scalar";
  /** It gives another value each time that it runs. */
  readonly isVolatile?: boolean;
  /** With these arguments, its value depends on how many rows came before. */
  readonly isSequential?: (args: readonly Expression[]) => boolean;
  /** The lambda that must follow these arguments, if one must. */
  readonly lambdaAfter?: (before: readonly Expression[], site: CallSite) => LambdaSignature | undefined;
  resolve(args: readonly Expression[], site: CallSite): Expression;
  /** Code or a test gets the NULL guards put around it. A value is taken as it is. */
  readonly emit?: ((args: readonly Value[], context: EmitContext) => Fragment | Test | Value) | undefined;
  /** Tried before `emit` where an argument is a span. Gives undefined to have the arguments decoded after all. */
  readonly emitOnSpans?:
    ((args: readonly Value[], context: EmitContext) => Fragment | Test | Value | undefined) | undefined;
  /** The result for constant arguments, none of them NULL, or undefined to leave it to run time. */
  readonly fold?: ((args: readonly Constant[], type: SqlType) => Constant | undefined) | undefined;
}

/** One field of a group's state. All state is plain data. */
export interface StateField {
  readonly type: Fragment;
  readonly initial: Fragment;
  /** A `Codec`, where snapshots have the field in another form. */
  readonly codec?: Fragment | undefined;
  /** It is never NULL, and a `number` or a `Long`, so a grouping can keep it in a column. */
  readonly isNumeric?: true;
}

export type State = Readonly<Record<string, Fragment>>;

export interface AggregateContext extends Omit<EmitContext, "present" | "hint"> {
  readonly argumentTypes: readonly SqlType[];
  readonly constants: readonly Constant[];
}

/** The code of one aggregate call. `state` gives the place of each field. Rows with a NULL argument are skipped. */
export interface Accumulator {
  readonly fields: Readonly<Record<string, StateField>>;
  /** Must not fail: a row changes all of a group's state or none of it. */
  add(state: State, args: readonly Value[]): Fragment;
  /** Undoes an `add`. Without it, a stream keeps the arguments and starts again from those that are left. */
  readonly retract?: (state: State, args: readonly Value[]) => Fragment;
  /** Whether the state might differ had these arguments never been added. Always, if left out. */
  readonly dependsOn?: (state: State, args: readonly Value[]) => Fragment;
  /** Adds in `other`, the state of the same group over other rows. */
  merge(state: State, other: State): Fragment;
  /** Where `merge` rounds otherwise than `add`: whether `other` has just one row, and the `add` of that row. */
  readonly onlyRow?: (state: State, other: State) => readonly [test: Fragment, add: Fragment];
  /** Gives `null` for NULL. */
  result(state: State): Fragment;
  readonly resultCanFail?: boolean;
  readonly isNeverNull?: boolean;
  /** DISTINCT makes no difference to it. */
  readonly ignoresRepeats?: boolean;
}

/** A call of an aggregate or a window function that is being typed. */
export interface AggregateSite extends CallSite {
  readonly distinct?: boolean;
  readonly nulls?: "IGNORE" | "RESPECT" | undefined;
  /** From WITHIN GROUP. */
  readonly order?: readonly SortKey[];
}

interface OverRows extends Signed {
  /** Whether a call may say IGNORE NULLS, and WITHIN GROUP. */
  readonly takes?: readonly ("nulls" | "order")[];
  /** `mayBeEmpty`: some group may have no row to add. */
  resolve(
    args: readonly Expression[],
    site: AggregateSite,
    mayBeEmpty: boolean,
  ): { args: readonly Expression[]; constants?: readonly Constant[]; type: SqlType };
}

export interface AggregateFunction extends OverRows {
  readonly kind: "aggregate";
  /** `add` gets every row, and arguments that may be NULL. */
  readonly keepsNulls?: boolean;
  accumulator(context: AggregateContext): Accumulator;
}

/** A sorted partition, and a place in it. */
export interface WindowContext {
  /** Runs once for each partition. */
  readonly scope: Scope;
  readonly rows: Fragment;
  readonly at: Fragment;
  /** The `Peers` of the rows. */
  readonly peers: Fragment;
  /** For each argument, the place of its packed value in a row. */
  readonly args: readonly ((row: Fragment) => Fragment)[];
  /** The `RowLists` that those places are in. */
  readonly lists: Fragment;
  readonly constants: readonly Constant[];
}

export interface WindowFunction extends OverRows {
  readonly kind: "window";
  /** Its value is an argument's in some row, and `emit` gives only the place of that. */
  readonly givesPlace?: boolean;
  /** The value for one row, with `null` for NULL. */
  emit(context: WindowContext): Fragment;
}

export interface TableContext {
  readonly dialect: Dialect;
  readonly scope: Scope;
  readonly columns: readonly Field[];
  /** No rows must come out as one row of NULLs. */
  readonly outer: boolean;
  /** Writes the code for one row. `isReal` fails for the row of NULLs that `outer` asks for. */
  each(scope: Scope, values: readonly Value[], isReal: Test): void;
}

type TableCall =
  | { readonly args: readonly Expression[]; readonly columns: readonly Field[] }
  /** A function that always gives one row is a list of expressions. Their names are `prefix` and a number. */
  | { readonly row: readonly Expression[]; readonly prefix?: string };

export interface TableFunction extends Signed {
  readonly kind: "table";
  /** Always an outer join. */
  readonly outer?: boolean;
  /** The name of a first column that numbers the rows from 0. */
  readonly position?: string;
  resolve(args: readonly Expression[], site: CallSite): TableCall;
  readonly emit?: ((args: readonly Value[], context: TableContext) => void) | undefined;
}

export type SqlFunction = ScalarFunction | AggregateFunction | WindowFunction | TableFunction;
