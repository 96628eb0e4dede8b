import type { Dialect } from "./dialect.js";

/** What `spark.sql.ansi.enabled` decides. */
export const ANSI_MODES = {
  true: {
    stringCoercion: "ansi",
    onOverflow: "fail",
    onBadCast: "fail",
    onDivisionByZero: "fail",
    onDecimalOverflow: "fail",
    onBadIndex: "fail",
    castDropsFraction: false,
  },
  false: {
    stringCoercion: "hive",
    onOverflow: "wrap",
    onBadCast: "null",
    onDivisionByZero: "null",
    onDecimalOverflow: "null",
    onBadIndex: "null",
    castDropsFraction: true,
  },
} as const satisfies Record<string, Partial<Dialect>>;

/** Spark 4.1, in which ANSI mode is on. */
export const SPARK: Dialect = {
  name: "spark",
  title: "Spark",
  caseSensitive: false,
  hiveStrings: true,
  calcitePrecedence: false,
  unnamedColumns: "printed",
  aliasesInScope: true,
  valuesColumn: (index) => `col${index + 1}`,
  zonedTimestamps: true,
  timePrecision: 6,
  keepsIntegerTypes: false,
  bigintDigits: 20,
  tightDecimalLiterals: true,
  ...ANSI_MODES.true,
  floatsDivideByZero: false,
  tryCast: { onOverflow: "fail", castDropsFraction: false },
  onRepeatedKey: "fail",
  stopsAtNullOperand: true,

  firstArrayIndex: 0,
  ordersNaN: true,
  normalizesZero: true,
  looseTextCasts: true,
  castFitsLength: false,
  asText: { null: "null", booleans: ["false", "true"], padsFractions: false, arrow: " -> ", row: ["{", "}"] },
  strToMap: {
    separator: ":",
    keepsTrailingPairs: true,
    emptyTextIsEmptyMap: false,
    emptyValueIsNull: false,
    lastKeyWins: false,
  },
};
