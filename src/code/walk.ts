import { NOTHING, ts, type Fragment, type Part, type Statement } from "./fragment.js";
import type { If, Pruned } from "./prune.js";

/** The parts that have no others in them. */
export type Leaf = Exclude<Part, Fragment | Statement>;

interface Walker<Context> {
  /** The context inside a fragment or a statement. */
  enter?(part: Fragment | Statement, outer: Context): Context;
  leaf(part: Leaf, context: Context): void;
}

/** Visits the code that is left of a tree, in the order in which it is printed. */
export function walk<Context>(
  root: Fragment,
  pruned: Pruned,
  initial: Context,
  { enter, leaf }: Walker<Context>,
): void {
  function visit(part: Part, outer: Context): void {
    if (isLeaf(part)) return leaf(part, outer);
    const context = enter ? enter(part, outer) : outer;
    for (const inner of partsOf(part, pruned)) visit(inner, context);
  }
  visit(root, initial);
}

function isLeaf(part: Part): part is Leaf {
  return typeof part === "string" || ["read", "target", "helper", "shorthand"].includes(part.kind);
}

function partsOf(node: Fragment | Statement, pruned: Pruned): readonly Part[] {
  switch (node.kind) {
    case "fragment":
      return node.parts;
    case "block":
    case "jump":
      return [node.code];
    case "definition":
      return [pruned.isLive(node.name) ? node.code : (node.otherwise ?? "")];
    case "sequence":
      return node.statements
        .filter((each) => !pruned.isEmpty(each))
        .flatMap((each, i) => (i === 0 ? each : ["\n", each]));
    case "if": {
      if (pruned.isEmpty(node)) return [];
      const { test, then, otherwise = NOTHING } = node;
      const head = ["if (", test, ") "];
      const sole = (arm: Fragment): Part[] => (isOneLine(arm, pruned) ? [arm] : braced(arm));
      if (!hasElse(node, pruned)) {
        const inner = soleIf(then, pruned);
        if (inner && !hasElse(inner, pruned) && !pruned.isEmpty(inner.then))
          return partsOf({ ...inner, test: ts`(${test}) && (${inner.test})` }, pruned);
        return pruned.isEmpty(then) ? ["void (", test, ");"] : [...head, ...sole(then)];
      }
      if (pruned.isEmpty(then)) return ["if (!(", test, ")) ", ...sole(otherwise)];
      if (isOneLine(then, pruned) && isOneLine(otherwise, pruned))
        return [...head, then, "\nelse ", otherwise];
      return [
        ...head,
        ...braced(then),
        " else ",
        ...(soleIf(otherwise, pruned) ? [otherwise] : braced(otherwise)),
      ];
    }
  }
}

function braced(code: Fragment): Part[] {
  return ["{\n", { kind: "block", code }, "\n}"];
}

/** Whether some code is one plain statement, which needs no braces. */
function isOneLine(body: Fragment, pruned: Pruned): boolean {
  function isPlain(part: Part): boolean {
    if (typeof part === "string") return !/\n|^(?:const|let|type |\/\/)/.test(part);
    return isLeaf(part) || (part.kind !== "if" && partsOf(part, pruned).every(isPlain));
  }
  return !pruned.isEmpty(body) && isPlain(body);
}

function hasElse({ otherwise }: If, pruned: Pruned): boolean {
  return otherwise !== undefined && !pruned.isEmpty(otherwise);
}

/** The `if` that some code consists of. */
function soleIf(part: Part, pruned: Pruned): If | undefined {
  if (isLeaf(part) || part.kind === "block") return undefined;
  if (part.kind === "if") return part;
  const inner = partsOf(part, pruned).filter((each) => each !== "");
  return inner.length === 1 ? soleIf(inner[0]!, pruned) : undefined;
}
