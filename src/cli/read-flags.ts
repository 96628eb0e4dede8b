import { encodingNamed } from "../ir/table.js";
import { failUsage } from "../run/failure.js";
import type { ReadSettings } from "../run/faults.js";
import { choice } from "./arguments.js";

export const ENCODING_FLAG = { encoding: { type: "string" } } as const;
export const READ_FLAGS = {
  ...ENCODING_FLAG,
  "on-error": { type: "string" },
  rejects: { type: "string" },
  "invalid-bytes": { type: "string" },
  "max-record-size": { type: "string" },
} as const;

function recordSize(text: string): number {
  const [, digits, unit = ""] = /^(\d{1,9}) ?([km]?)b?$/i.exec(text) ?? [];
  const size = Number(digits) * 1024 ** ["", "k", "m"].indexOf(unit.toLowerCase());
  return size > 0 && size <= 250 * 1024 ** 2
    ? size
    : failUsage(`--max-record-size takes a size up to 250MB, such as 128MB, not \`${text}\``);
}

export function readSettings(values: {
  [Flag in keyof typeof READ_FLAGS]?: string | undefined;
}): ReadSettings {
  const { encoding, rejects, "max-record-size": size } = values;
  const onError = choice("--on-error", values["on-error"], ["fail", "skip"]);
  if (rejects === "" || rejects === "-") failUsage("--rejects takes the path of a file");
  if (rejects && onError === "fail")
    failUsage("--rejects skips bad rows, so it can't go with --on-error fail");
  return {
    skipsBadRows: onError === "skip" || rejects !== undefined,
    rejects,
    encoding:
      encoding &&
      (encodingNamed(encoding) ??
        failUsage(`there is no encoding \`${encoding}\`; try windows-1252, utf-16 or gbk`)),
    invalidBytes: choice("--invalid-bytes", values["invalid-bytes"], ["replace", "fail"]),
    maxRecordSize: size === undefined ? undefined : recordSize(size),
  };
}
