import { camelCase } from "../ir/camel-case.js";
import { identifier, target, ts, type Fragment, type Name } from "./fragment.js";
import type { Namer } from "./names.js";
import { reads, sketch } from "./print.js";
import {
  assign,
  CONTINUE,
  declare,
  declareFunction,
  ifRead,
  ifThen,
  jump,
  labelled,
  lines,
  loop,
  RETURN,
  type Parameter,
} from "./statement.js";
import { all, ALWAYS, conjunctsOf, NEVER, not, type Test } from "./test.js";

/**
 * - `row`: runs once for each row of a pipeline. Nothing is hoisted out of it, constants aside.
 * - `loop`: the body of a loop inside a row.
 * - `lambda`: such a body that is a function.
 * - `branch`: runs only under some condition of an expression.
 */
type Role = "row" | "loop" | "lambda" | "branch";

/**
 * A block of statements being written. A nested block is added to its parent only when it is complete, so
 * whatever goes to the parent meanwhile lands in front of it. That is all there is to hoisting.
 */
export class Scope {
  private readonly statements: Fragment[] = [];
  private readonly remembered = new Map<string, unknown>();
  private readonly facts = new Set<string>();
  private readonly declared = new Set<string>();
  private currentAlias: string | undefined;
  /** The label of a block that is still shared: all that is written into it goes in front of it. */
  private sharedUntil: Name | undefined;
  readonly depth: number;
  /** Set on the top block, it is told of each statement that any block gets. */
  onAdd: ((statement: Fragment) => void) | undefined;

  constructor(
    readonly name: Namer,
    readonly parent?: Scope,
    readonly role: Role = "row",
    /** The statement that drops the current row. */
    readonly skip: Fragment = RETURN,
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
  }

  child(role: Role, skip: Fragment = this.skip): Scope {
    return new Scope(this.name, this, role, skip);
  }

  /** A block that will run only where `test` holds. */
  branch(test: Test): Scope {
    const scope = this.child("branch");
    scope.assume(test);
    return scope;
  }

  private get owner(): Scope {
    return this.sharedUntil ? this.parent! : this;
  }

  get isEmpty(): boolean {
    return this.statements.length === 0;
  }

  get code(): Fragment {
    return lines(this.statements);
  }

  /** Removes the statements written so far, and gives them. What they declared stays known. */
  drain(): Fragment[] {
    return this.statements.splice(0);
  }

  add(statement: Fragment): void {
    if (statement.parts.length === 0) return;
    if (this.sharedUntil && reads(statement, this.sharedUntil)) this.sharedUntil = undefined;
    this.owner.statements.push(statement);
    this.root.onAdd?.(statement);
  }

  /** Adds `header { ... }`, with the body that `write` gives it. */
  loop(header: Fragment, write: (body: Scope) => void, role: Role = "loop"): void {
    const body = this.child(role, CONTINUE);
    write(body);
    this.add(loop(header, body));
  }

  /**
   * Adds a block for a row of its own, which is dropped by breaking out of the block. A shared block starts only where
   * it may first do that, so later blocks can read what it computes until then.
   */
  block(hint: string, write: (body: Scope) => void, isShared = false): void {
    const label = this.name(hint);
    const body = this.child("row", jump(ts`break ${label};`));
    if (isShared) body.sharedUntil = label;
    write(body);
    if (!body.isEmpty) this.add(labelled(label, body));
  }

  /** Adds statements that run only where `test` holds. */
  when(test: Test, write: (body: Scope) => void): void {
    const open = this.simplify(test);
    if (open === NEVER) return;
    if (open === ALWAYS) return write(this);
    const body = this.branch(open);
    write(body);
    this.add(ifThen(open, body));
  }

  /** Drops the row unless `test` holds. */
  require(test: Test): void {
    const open = this.simplify(test);
    this.add(ifThen(not(open), this.skip));
    this.assume(open);
  }

  /** The user's alias for the column whose code is being written. */
  get alias(): string | undefined {
    return this.root.currentAlias;
  }

  forAlias<Result>(alias: string | undefined, write: () => Result): Result {
    const { root, alias: outer } = this;
    root.currentAlias = alias ?? outer;
    const result = write();
    root.currentAlias = outer;
    return result;
  }

  /** Whether a variable here or in an enclosing block has the name that a hint asks for. */
  declares(hint: string): boolean {
    return this.declared.has(camelCase(hint)) || (this.parent?.declares(hint) ?? false);
  }

  /** A second `pattern` is `statusPattern`, which says more than a number would. */
  private newName(hint: string): Name {
    const { alias } = this;
    const isOwn = alias === undefined || camelCase(hint).startsWith(camelCase(alias));
    const chosen = !isOwn && this.declares(hint) ? `${alias} ${hint}` : hint;
    this.owner.declared.add(camelCase(chosen));
    return this.name(chosen);
  }

  /** Declares a constant, which disappears if nothing reads it. One that can fail is evaluated regardless. */
  constant(
    hint: string,
    value: Fragment,
    options: { type?: Fragment | undefined; canFail?: boolean } = {},
  ): Name {
    const name = this.newName(hint);
    this.add(declare("const", name, { ...options, value }));
    return name;
  }

  variable(hint: string, type?: Fragment, initial?: Fragment): Name {
    const name = this.newName(hint);
    this.add(declare("let", name, { type, value: initial }));
    return name;
  }

  /** Declares a function, whose body is a row of its own. */
  function(
    hint: string,
    parameters: readonly Parameter[],
    write: (body: Scope) => void,
    returns = ts`void`,
  ): Name {
    const name = this.newName(hint);
    const body = this.child("row", RETURN);
    write(body);
    this.add(declareFunction(name, parameters, returns, body));
    return name;
  }

  /** Names a type. */
  type(hint: string, syntax: Fragment): Name {
    const name = identifier(
      this.name(`${hint} type`)
        .name.replace(/^./, (first) => first.toUpperCase())
        .replace(/Type(\$\d+)?$/, "$1"),
    );
    this.add(ifRead(name, ts`type ${target(name)} = ${syntax};`));
    return name;
  }

  assign(name: Name, value: Fragment): void {
    this.add(assign(name, value));
  }

  /** The block that runs once for each processor. */
  get root(): Scope {
    return this.parent?.root ?? this;
  }

  /** A constant that is built once for each processor, however often it is asked for. */
  shared(hint: string, value: Fragment): Name {
    return this.root.once(`shared ${sketch(value)}`, () => this.root.constant(hint, value));
  }

  /** What `make` gave for this key here or in an enclosing block, or else what it gives now. */
  once<Made>(key: string, make: () => Made): Made {
    const made = this.recall<Made>(key) ?? make();
    this.owner.remembered.set(key, made);
    return made;
  }

  recall<Made>(key: string): Made | undefined {
    return (this.remembered.get(key) as Made | undefined) ?? this.parent?.recall(key);
  }

  /** The outermost block of this row that is no further out than `home`. */
  outermost(home?: Scope): Scope {
    return this.role === "row" || this === home ? this : this.parent!.outermost(home);
  }

  isWithin(outer: Scope): boolean {
    return this === outer || (this.parent?.isWithin(outer) ?? false);
  }

  isInLoopWithin(outer: Scope): boolean {
    const repeats = this.role === "loop" || this.role === "lambda";
    return this !== outer && (repeats || (this.parent?.isInLoopWithin(outer) ?? false));
  }

  assume(test: Test): void {
    if (test === NEVER) return;
    for (const conjunct of conjunctsOf(test)) this.owner.facts.add(sketch(conjunct.yes));
    for (const variable of test.pins?.[0] ?? []) this.owner.facts.add(`pinned ${variable}`);
  }

  /** Whether TypeScript has narrowed a variable to literals, and so refuses to compare it with others. */
  isPinned(variable: Fragment): boolean {
    return this.knows(`pinned ${sketch(variable)}`);
  }

  /** `test`, without the parts that earlier tests have settled. */
  simplify(test: Test): Test {
    if (test === NEVER) return test;
    return all(
      conjunctsOf(test).map((part) =>
        this.knows(sketch(part.yes)) ? ALWAYS : this.knows(sketch(part.no)) ? NEVER : part,
      ),
    );
  }

  private knows(fact: string): boolean {
    if (this.facts.has(fact)) return true;
    // Inside a function, TypeScript forgets what it knew of a property.
    return !(this.role === "lambda" && /\w\.\w/.test(fact)) && (this.parent?.knows(fact) ?? false);
  }
}
