import { join, member, runtime, ts, type Fragment } from "../../code/fragment.js";
import type { Namer } from "../../code/names.js";
import { arrow, type Conversion } from "../../code/nested.js";
import { canonicalText, toCanonical } from "../../code/representations/canonical.js";
import { zoneOf, type Semantics } from "../../dialects/session.js";
import { isCalendar, widestInterval } from "../../ir/interval-types.js";
import type { SqlType } from "../../ir/types.js";
import { shownIn } from "../time/time-code.js";

interface TextContext extends Semantics {
  readonly name: Namer;
}

/** A value as the engine's cast to STRING spells it. */
export function toText(from: SqlType, context: TextContext): Conversion {
  const { dialect, session, name } = context;
  const { booleans, padsFractions, arrow: between, row } = dialect.asText;
  const part = (type: SqlType, value: Fragment): Fragment => {
    if (type.kind === "null") return ts`${dialect.asText.null}`;
    const text = toText(type, context)?.(value) ?? value;
    return type.nullable ? ts`(${value} == null ? ${dialect.asText.null} : ${text})` : text;
  };
  switch (from.kind) {
    case "null":
    case "string":
      return undefined;
    case "decimal":
    case "date":
      return toCanonical(from, name);
    case "boolean":
      return (value) => ts`(${value} ? ${booleans[1]} : ${booleans[0]})`;
    case "tinyint":
    case "smallint":
    case "int":
    case "bigint":
    case "float":
    case "double":
      return (value) => scalarText(from, value);
    case "time":
    case "timestamp": {
      const zone = zoneOf(from, session);
      const shown = (code: Fragment): Fragment =>
        canonicalText(from, zone ? shownIn({ type: from, code }, zone, name) : code);
      return padsFractions
        ? (value) => ts`${runtime.padFraction}(${shown(value)}, ${from.precision})`
        : shown;
    }
    case "interval": {
      if (isCalendar(from)) return (value) => ts`${runtime.calendarIntervalText}(${value})`;
      if (dialect.name === "spark")
        return (value) => ts`${runtime.sparkIntervalText}(${join([value, ...from.fields])})`;
      return (value) => ts`${runtime.flinkIntervalText}(${join([value, ...widestInterval(from).fields])})`;
    }
    case "bytes":
      return (value) => ts`${runtime.fromUtf8}(${value})`;
    case "array":
      return (array) =>
        ts`("[" + ${array}.map(${arrow(name, "element", (element) => part(from.element, element))}).join(", ") + "]")`;
    case "map":
      return (map) => {
        const entry = arrow(
          name,
          "entry",
          (each) => ts`${part(from.key, ts`${each}[0]`)} + ${between} + ${part(from.value, ts`${each}[1]`)}`,
        );
        return ts`("{" + Array.from(${map}, ${entry}).join(", ") + "}")`;
      };
    case "row":
      return (value) => {
        const fields = arrow(
          name,
          "fields",
          (each) => ts`[${join(from.fields.map((field) => part(field.type, member(each, field.name))))}]`,
        );
        return ts`(${row[0]} + ${runtime.convertRow}(${value}, ${fields}).join(", ") + ${row[1]})`;
      };
  }
}

/** A FLOAT or DOUBLE as the double whose digits it is printed with. */
export function asPrinted(type: SqlType, code: Fragment): Fragment {
  return type.kind === "float" ? ts`${runtime.shortestFloat}(${code})` : code;
}

/** The text of a scalar that is not NULL, as a cell has it. */
export function scalarText(type: SqlType, code: Fragment): Fragment {
  switch (type.kind) {
    case "string":
      return code;
    case "bytes":
      return ts`${runtime.toBase64}(${code})`;
    case "float":
    case "double":
      return ts`${runtime.formatDouble}(${asPrinted(type, code)})`;
    case "decimal":
      return canonicalText(type, code);
    default:
      return ts`String(${canonicalText(type, code)})`;
  }
}
