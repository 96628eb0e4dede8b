import { ts } from "../../code/fragment.js";
import { arrayOf, type TypeOf } from "../../ir/types.js";
import { ANY_MAP } from "../parameters.js";
import { scalar } from "../scalar.js";

export const mapKeys = scalar({
  name: "MAP_KEYS",
  summary: "A map's keys, in the order in which they first appeared.",
  examples: [["MAP_KEYS(STR_TO_MAP('b=1;a=2', ';', '='))", '["b","a"]']],
  parameters: { map: ANY_MAP },
  returns: ({ map }) => arrayOf((map.type as TypeOf<"map">).key),
  emit: ({ map }) => ts`[...${map}.keys()]`,
});

export const mapValues = scalar({
  name: "MAP_VALUES",
  summary: "A map's values, in the order of its keys.",
  examples: [["MAP_VALUES(STR_TO_MAP('b=1;a', ';', '='))", '["1",null]']],
  parameters: { map: ANY_MAP },
  returns: ({ map }) => arrayOf((map.type as TypeOf<"map">).value),
  emit: ({ map }) => ts`[...${map}.values()]`,
});
