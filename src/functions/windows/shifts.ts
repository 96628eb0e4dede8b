import { runtime, ts } from "../../code/fragment.js";
import { nullable } from "../../ir/types.js";
import { unify } from "../coercion.js";
import type { WindowFunction } from "../definition.js";
import { ANY, bindArguments, optional, signatureOf } from "../parameters.js";
import { wholeConstant } from "./ranking.js";

const PARAMETERS = { value: ANY, offset: optional(ANY), otherwise: optional(ANY) };

/** Its constants are the offset, and whether NULLs are skipped. */
function shift(name: string, word: string, sign: number, example: string): WindowFunction {
  return {
    kind: "window",
    name,
    signature: signatureOf(PARAMETERS),
    summary: `The value \`offset\` rows ${word} this one, 1 by default, or \`otherwise\` where there is no such row.`,
    examples: [[`SELECT ${name}(x, 1, 0) OVER (ORDER BY x) FROM (VALUES (1), (2), (3)) AS t(x)`, example]],
    takes: ["nulls"],
    givesPlace: true,
    resolve(given, site) {
      const [value, offset, otherwise] = bindArguments(name, PARAMETERS, given, site);
      const { args, type } = unify(otherwise ? [value!, otherwise] : [value!], name, site);
      const constants = [
        offset ? wholeConstant(offset, `the offset of ${name}`) : 1,
        site.nulls === "IGNORE",
      ];
      return { args, constants, type: nullable(type, type.nullable || !otherwise) };
    },
    emit({ scope, lists, rows, at, args: [value, otherwise], constants: [offset, skipsNulls] }) {
      const steps = sign * (offset as number);
      let place = steps < 0 ? ts`${at} - ${-steps}` : ts`${at} + ${Math.abs(steps)}`;
      if (skipsNulls && steps !== 0) {
        const row = scope.name("candidate");
        const places = scope.constant(
          `${name} places`,
          ts`${runtime.shiftedPlaces}(${rows}, ${steps}, (${row}) => !${runtime.isPackedNull}(${lists}, ${value!(row)}))`,
        );
        place = ts`${places}[${at}]!`;
      }
      const isInside = skipsNulls
        ? ts`${place} >= 0`
        : steps < 0
          ? ts`${at} >= ${-steps}`
          : ts`${place} < ${rows}.length`;
      return ts`${isInside} ? ${value!(ts`${rows}[${place}]!`)} : ${otherwise?.(ts`${rows}[${at}]!`) ?? runtime.NULL_ROW}`;
    },
  };
}

export const lag = shift("LAG", "before", -1, "[0,1,2]");
export const lead = shift("LEAD", "after", 1, "[2,3,0]");
