import { ts, type Fragment } from "../../code/fragment.js";
import { arrow } from "../../code/nested.js";
import type { Value } from "../../code/value.js";
import { arrayOf, rowOf, type TypeOf } from "../../ir/types.js";
import type { EmitContext } from "../definition.js";
import { ANY_MAP } from "../parameters.js";
import { scalar } from "../scalar.js";

/** A part of a map that is still a list of spans stays so, since it is mostly unnested or counted. */
function partOf(
  map: Value,
  part: "keys" | "values" | "entries",
  code: Fragment,
  { type, present, hint }: EmitContext,
): Fragment | Value {
  return map.pairs ? { type, present, code, pairs: { ...map.pairs, part }, hint } : code;
}

export const mapKeys = scalar({
  name: "MAP_KEYS",
  summary: "A map's keys, in the order in which they first appeared.",
  examples: [["MAP_KEYS(STR_TO_MAP('b=1;a=2', ';', '='))", '["b","a"]']],
  parameters: { map: ANY_MAP },
  returns: ({ map }) => arrayOf((map.type as TypeOf<"map">).key),
  acceptsSpans: true,
  emit: ({ map }, context) => partOf(map, "keys", ts`[...${map}.keys()]`, context),
});

export const mapValues = scalar({
  name: "MAP_VALUES",
  summary: "A map's values, in the order of its keys.",
  examples: [["MAP_VALUES(STR_TO_MAP('b=1;a', ';', '='))", '["1",null]']],
  parameters: { map: ANY_MAP },
  returns: ({ map }) => arrayOf((map.type as TypeOf<"map">).value),
  acceptsSpans: true,
  emit: ({ map }, context) => partOf(map, "values", ts`[...${map}.values()]`, context),
});

export const mapEntries = scalar({
  name: "MAP_ENTRIES",
  summary: "A map's entries, as rows of `key` and `value`.",
  examples: [["MAP_ENTRIES(STR_TO_MAP('a=1', ';', '='))", '[{"key":"a","value":"1"}]']],
  parameters: { map: ANY_MAP },
  returns: ({ map }) =>
    arrayOf(
      rowOf((["key", "value"] as const).map((name) => ({ name, type: (map.type as TypeOf<"map">)[name] }))),
    ),
  acceptsSpans: true,
  emit({ map }, context) {
    const toRow = arrow(context.scope.name, "entry", (entry) => ts`{ key: ${entry}[0], value: ${entry}[1] }`);
    return partOf(map, "entries", ts`Array.from(${map}, ${toRow})`, context);
  },
});
