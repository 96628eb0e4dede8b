import type { Fragment, Name } from "./fragment.js";
import { prune, UNPRUNED, type Pruned } from "./prune.js";
import { shortNames } from "./short-names.js";
import { walk, type Leaf } from "./walk.js";

export function textOf(part: Leaf, spelling?: ReadonlyMap<string, string>): string {
  if (typeof part === "string") return part;
  if (part.kind !== "shorthand") return spelling?.get(part.name) ?? part.name;
  const name = spelling?.get(part.value.name) ?? part.value.name;
  return name === part.key ? name : `${part.key}: ${name}`;
}

function isHelper(part: Leaf): part is Extract<Leaf, { kind: "helper" }> {
  return typeof part !== "string" && part.kind === "helper";
}

function print(
  code: Fragment,
  pruned: Pruned,
  spelling?: ReadonlyMap<string, string>,
  helperPrefix = "",
): string {
  const pieces = [""];
  walk(code, pruned, undefined, {
    leaf(part) {
      // An element is read as `sums[entry]!`, and linters refuse that where it is assigned to.
      if (typeof part === "string" && part.startsWith(" = ")) pieces.push(pieces.pop()!.replace(/\]!$/, "]"));
      const text = (isHelper(part) ? helperPrefix : "") + textOf(part, spelling);
      if (text !== "") pieces.push(text);
    },
  });
  return pieces.join("");
}

/** The text of a fragment with nothing left out, for comparing and measuring it. */
export function sketch(code: Fragment): string {
  return print(code, UNPRUNED);
}

/**
 * The text of a whole function. With `reserved`, its variables get the shortest names that are free of those.
 * `helperPrefix` goes before the name of each helper.
 */
export function render(code: Fragment, reserved?: ReadonlySet<string>, helperPrefix?: string): string {
  const pruned = prune(code);
  return print(code, pruned, reserved && shortNames(code, pruned, reserved), helperPrefix);
}

export function reads(code: Fragment, { name }: Name): boolean {
  return prune(code).isLive(name);
}

/** The helpers that the text of `render` mentions. */
export function helpersIn(code: Fragment): string[] {
  const names = new Set<string>();
  walk(code, prune(code), undefined, {
    leaf: (part) => isHelper(part) && names.add(part.name),
  });
  return [...names];
}
