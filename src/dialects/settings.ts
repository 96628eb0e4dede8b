import { findZone } from "../../templates/time/time-zones.js";
import type { Dialect, DialectName } from "./dialect.js";
import { parseDuration } from "./duration.js";
import { FLINK } from "./flink.js";
import type { Session } from "./session.js";
import { ANSI_MODES, SPARK } from "./spark.js";

export const DIALECTS: Readonly<Record<DialectName, Dialect>> = { flink: FLINK, spark: SPARK };

/** What one value of an option does. */
export interface Change {
  readonly dialect?: Partial<Dialect>;
  readonly session?: Partial<Session>;
}

/** An option of SET that bears on results, with what each of its supported values changes. */
interface Setting {
  readonly key: string;
  /** Undefined for both. */
  readonly dialect?: DialectName;
  readonly values: Readonly<Record<string, Change>>;
  /** Reads a value that is not listed. Those in `values` are then only examples. */
  readonly read?: (value: string) => Change | undefined;
}

/** Options that tune how an engine runs a query, and never what the query gives. */
export const TUNING_OPTIONS = new RegExp(
  `^(?:${[
    "mapred",
    "mapreduce",
    "tez",
    "yarn",
    "hive.exec",
    "hive.merge",
    "hive.auto",
    "hive.optimize",
    "hive.map",
    "hive.groupby",
    "hive.vectorized",
    "hive.execution",
    "hive.cli",
    "spark.app",
    "spark.driver",
    "spark.executor",
    "spark.dynamicAllocation",
    "spark.shuffle",
    "spark.default.parallelism",
    "spark.sql.shuffle",
    "spark.sql.adaptive",
    "spark.sql.autoBroadcastJoinThreshold",
    "spark.sql.broadcastTimeout",
    "spark.sql.files.maxPartitionBytes",
    "spark.sql.codegen",
    "parallelism",
    "pipeline.name",
    "execution.checkpointing",
    "state",
    "restart-strategy",
    "taskmanager",
    "jobmanager",
    "sql-client",
    "table.optimizer",
    "table.exec.mini-batch",
    "table.exec.resource",
    "table.dml-sync",
  ]
    .join("|")
    .replaceAll(".", "\\.")})(?:\\.|$)`,
  "i",
);

const TIME_ZONES = {
  values: {
    "Asia/Shanghai": { session: { timeZone: "Asia/Shanghai" } },
    "GMT+08:00": { session: { timeZone: "GMT+08:00" } },
  },
  read(name: string) {
    if (/^(?:(?:Etc\/)?(?:UTC|GMT)|Z|(?:UTC|GMT)?[+-]00:00)$/i.test(name))
      return { session: { timeZone: "UTC" } };
    return findZone(name) ? { session: { timeZone: name } } : undefined;
  },
};

const LENIENT = { ...SPARK.strToMap, emptyTextIsEmptyMap: true, emptyValueIsNull: true, lastKeyWins: true };

export const SETTINGS: readonly Setting[] = [
  {
    key: "spark.sql.ansi.enabled",
    dialect: "spark",
    values: { true: { dialect: ANSI_MODES.true }, false: { dialect: ANSI_MODES.false } },
  },
  {
    key: "spark.sql.mapKeyDedupPolicy",
    dialect: "spark",
    values: {
      EXCEPTION: { dialect: { onRepeatedKey: "fail" } },
      LAST_WIN: { dialect: { onRepeatedKey: "last" } },
    },
  },
  {
    key: "spark.sql.legacy.timeParserPolicy",
    dialect: "spark",
    values: {
      CORRECTED: { dialect: { legacyDatePatterns: false } },
      LEGACY: { dialect: { legacyDatePatterns: true } },
    },
  },
  {
    key: "spark.sql.caseSensitive",
    dialect: "spark",
    values: { true: { dialect: { caseSensitive: true } }, false: { dialect: { caseSensitive: false } } },
  },
  {
    key: "spark.sql.sources.partitionOverwriteMode",
    dialect: "spark",
    values: {
      STATIC: { session: { overwritesDynamically: false } },
      DYNAMIC: { session: { overwritesDynamically: true } },
    },
  },
  {
    key: "spark.sql.cteRecursionLevelLimit",
    dialect: "spark",
    values: { "500": { session: { recursionLevels: 500 } } },
    read: (value) => (/^\d{1,9}$/.test(value) ? { session: { recursionLevels: Number(value) } } : undefined),
  },
  {
    key: "rowkiln.strToMap.lenient",
    dialect: "spark",
    values: { true: { dialect: { strToMap: LENIENT } }, false: { dialect: { strToMap: SPARK.strToMap } } },
  },
  {
    key: "rowkiln.changelog",
    values: { true: { session: { changelog: true } }, false: { session: { changelog: false } } },
  },
  {
    key: "execution.runtime-mode",
    values: {
      streaming: { session: { ignoresWatermarks: false, isStreaming: true } },
      automatic: { session: { ignoresWatermarks: false, isStreaming: false } },
      batch: { session: { ignoresWatermarks: true, isStreaming: false } },
    },
  },
  {
    key: "table.exec.state.ttl",
    values: {
      "0": { session: { stateTtl: 0 } },
      "90 s": { session: { stateTtl: 90_000 } },
      "1 d": { session: { stateTtl: 86_400_000 } },
    },
    read(value) {
      const stateTtl = parseDuration(value) ?? -1;
      return stateTtl < 0 ? undefined : { session: { stateTtl } };
    },
  },
  { key: "spark.sql.session.timeZone", dialect: "spark", ...TIME_ZONES },
  { key: "table.local-time-zone", dialect: "flink", ...TIME_ZONES },
  // Spark refuses TIME without this. Here it is always there.
  { key: "spark.sql.timeType.enabled", dialect: "spark", values: { true: {}, false: {} } },
  // These change results in the engines, and only the listed values are implemented.
  { key: "spark.sql.parser.escapedStringLiterals", dialect: "spark", values: { false: {} } },
  { key: "spark.sql.ansi.doubleQuotedIdentifiers", dialect: "spark", values: { false: {} } },
  { key: "table.exec.legacy-cast-behaviour", dialect: "flink", values: { DISABLED: {} } },
  { key: "table.sql-dialect", dialect: "flink", values: { default: {} } },
];
