import { member, runtime, ts, type Fragment, type Name } from "../../code/fragment.js";
import type { Scope } from "../../code/scope.js";
import { ifThen } from "../../code/statement.js";
import { typeSyntax } from "../../code/type-syntax.js";
import { orNull, type Value } from "../../code/value.js";
import { identityCode, isCompared } from "../../functions/ordering.js";
import { nullable } from "../../ir/types.js";

/** One key of a grouping, in a form that a Map compares by content. A span is a dense number that stands for its text. */
export interface KeyPart {
  readonly type: Fragment;
  /** The `SpanTable` that numbers it. */
  readonly table?: Name;
  readonly isText: boolean;
  /** For the current row. */
  readonly code: Fragment;
  /** For a key that was stored with a group. */
  ofStored(key: Fragment): Fragment;
}

export function keyPart(scope: Scope, key: Value): KeyPart {
  const { span, type, hint = "key" } = key;
  if (span) {
    const table = scope.root.constant(`${hint} numbers`, ts`${runtime.createSpanTable}()`);
    const code = ts`${runtime.numberOfSpan}(${table}, ${span.input.view}, ${span.start}, ${span.end})`;
    return {
      type: ts`number`,
      table,
      isText: false,
      code,
      ofStored: (stored) => ts`${runtime.numberOfText}(${table}, ${stored})`,
    };
  }
  const ofStored = (stored: Fragment): Fragment => identityCode(type, stored);
  return {
    type: isCompared(type) ? typeSyntax(nullable(type)) : ts`string`,
    isText: type.kind === "string",
    code: ofStored(orNull(key, scope)),
    ofStored,
  };
}

/** A value on its way into long-lived state. */
export function kept(scope: Scope, value: Value): Fragment {
  const code = orNull(value, scope);
  return value.type.kind === "string" && value.constant === undefined
    ? ts`${runtime.detached}(${code})`
    : code;
}

/** Declares a Map from keys to `entry`. Several keys make a Map of Maps. */
export function declareIndex(scope: Scope, hint: string, parts: readonly KeyPart[], entry: Fragment): Name {
  return scope.root.constant(
    hint,
    ts`new ${parts.reduceRight((inner, part) => ts`Map<${part.type}, ${inner}>`, entry)}()`,
  );
}

/** The innermost Map for some keys, the last key, and that key as it is to be filed. */
export function indexEntry(
  scope: Scope,
  index: Name,
  parts: readonly KeyPart[],
): { map: Fragment; key: Fragment; filed: Fragment } {
  const innermost = parts
    .slice(0, -1)
    .reduce((map: Fragment, part) => ts`${runtime.innerMap}(${map}, ${part.code})`, index);
  const last = parts.at(-1)!;
  const map = parts.length > 1 ? scope.constant("siblings", innermost) : index;
  const key = "name" in last.code ? last.code : scope.constant("key", last.code);
  return { map, key, filed: last.isText ? ts`${runtime.detached}(${key})` : key };
}

export interface GroupIndex {
  /** Finds the group of some keys, and adds `fresh` if there is none. */
  find(scope: Scope, parts: readonly KeyPart[], fresh: Fragment): Name;
  /** Adds a group whose keys are new. */
  add(scope: Scope, parts: readonly KeyPart[], group: Fragment): void;
}

/** Indexes `groups`, each of which holds its last key in `lastField`. */
export function indexGroups(
  state: Scope,
  groups: Name,
  keys: readonly KeyPart[],
  lastField: string | undefined,
): GroupIndex {
  if (keys.length === 0) {
    return {
      find: (scope) => scope.constant("group", ts`${groups}[0]!`),
      add: (scope, _, group) => scope.add(ts`${groups}[0] = ${group};`),
    };
  }
  if (keys.length === 1 && keys[0]!.table) {
    return {
      find: (scope, [part], fresh) =>
        scope.constant("group", ts`(${groups}[${part!.code}] ??= ${fresh})`, { canFail: true }),
      add: (scope, [part], group) => scope.add(ts`${groups}[${part!.code}] = ${group};`),
    };
  }
  const index = declareIndex(state, "groupsByKey", keys, ts`(typeof ${groups})[number]`);
  // A text is filed under the group's own copy.
  const file = (map: Fragment, key: Fragment, group: Fragment): Fragment =>
    ts`${map}.set(${keys.at(-1)!.isText ? member(group, lastField!) : key}, ${group});\n${groups}.push(${group});`;
  return {
    find(scope, parts, fresh) {
      const { map, key } = indexEntry(scope, index, parts);
      const group = scope.variable("group", undefined, ts`${map}.get(${key})`);
      scope.add(ifThen(ts`${group} === undefined`, ts`${group} = ${fresh};\n${file(map, key, group)}`));
      return group;
    },
    add(scope, parts, group) {
      const { map, key } = indexEntry(scope, index, parts);
      scope.add(file(map, key, group));
    },
  };
}
