export type DialectName = "flink" | "spark";

/** Everything in which the engines differ, apart from which functions they have. SET switches between an engine's own modes. */
export interface Dialect {
  readonly name: DialectName;
  readonly title: string;

  // Syntax
  readonly caseSensitive: boolean;
  /** Strings take backslash escapes and double quotes, and neighbouring ones join. */
  readonly hiveStrings: boolean;
  /** `||` binds like `*` rather than `+`, and IN, LIKE and BETWEEN bind tighter than `=`. */
  readonly calcitePrecedence: boolean;

  // Names
  /** How a column without an alias is named: `EXPR$1`, or after its SQL. */
  readonly unnamedColumns: "numbered" | "printed";
  /** GROUP BY takes ordinals, and GROUP BY, HAVING and later select items see aliases. */
  readonly aliasesInScope: boolean;
  /** The name of column `i` of a VALUES list. */
  readonly valuesColumn: (index: number) => string;

  // Types
  /** TIMESTAMP alone is an instant rather than a wall-clock time. */
  readonly zonedTimestamps: boolean;
  /** The digits after the seconds of a TIME that names no precision. */
  readonly timePrecision: number;
  /** How a string meets a number or another type: not at all, by ANSI rules or by Hive's. */
  readonly stringCoercion: "strict" | "ansi" | "hive";
  /** `/` on integers gives an integer, and SUM and AVG keep their argument's type. */
  readonly keepsIntegerTypes: boolean;
  /** The precision of a BIGINT that meets a DECIMAL. */
  readonly bigintDigits: number;
  /** A literal has only the precision that its value needs: 0.05 has 2 digits, and 3 beside a DECIMAL has 1. */
  readonly tightDecimalLiterals: boolean;

  // Failure
  readonly onOverflow: "wrap" | "fail";
  readonly onBadCast: "null" | "fail";
  readonly onDivisionByZero: "null" | "fail";
  /** A FLOAT or DOUBLE divided by zero is infinite, whatever `onDivisionByZero` says. */
  readonly floatsDivideByZero: boolean;
  readonly onDecimalOverflow: "null" | "fail";
  /** What TRY_CAST changes, besides giving NULL for a failure. */
  readonly tryCast: Partial<Pick<Dialect, "onOverflow" | "castDropsFraction">>;
  readonly onBadIndex: "null" | "fail";
  readonly onRepeatedKey: "last" | "fail";
  /** An operand is not evaluated, and so can't fail, once an earlier one is NULL. */
  readonly stopsAtNullOperand: boolean;

  // Values
  readonly firstArrayIndex: 0 | 1;
  /** NaN equals itself and is greater than any number. */
  readonly ordersNaN: boolean;
  /** An aggregate with DISTINCT sees -0.0 as 0.0. */
  readonly normalizesZero: boolean;
  /** A string with a fraction casts to an integer. */
  readonly castDropsFraction: boolean;
  /** Casts from STRING trim control characters, and take `inf` and ISO 8601 times. */
  readonly looseTextCasts: boolean;
  /** Spark's date patterns are those of SimpleDateFormat, as before its version 3. */
  readonly legacyDatePatterns?: boolean;
  /** A cast to VARCHAR(n) cuts, and one to CHAR(n) pads too. */
  readonly castFitsLength: boolean;
  /** How values are cast to STRING. */
  readonly asText: {
    readonly null: string;
    readonly booleans: readonly [no: string, yes: string];
    readonly padsFractions: boolean;
    /** Between a map's key and its value. */
    readonly arrow: string;
    readonly row: readonly [open: string, close: string];
  };
  readonly strToMap: {
    readonly separator: string;
    readonly keepsTrailingPairs: boolean;
    readonly emptyTextIsEmptyMap: boolean;
    readonly emptyValueIsNull: boolean;
    /** Overrides `onRepeatedKey`. */
    readonly lastKeyWins: boolean;
  };
}

export function rejectsRepeatedPairs(dialect: Dialect): boolean {
  return dialect.onRepeatedKey === "fail" && !dialect.strToMap.lastKeyWins;
}

export function sameName(dialect: Dialect, a: string, b: string): boolean {
  return dialect.caseSensitive ? a === b : a.toLowerCase() === b.toLowerCase();
}
