import { dateText, putDate, putTimestamp, timestampText } from "../../time/time-text.js";
import type { Long } from "../../values/long.js";
import { writeText, type OutputBuffer } from "./output.js";

export function writeDate(output: OutputBuffer, date: number): void {
  if (output.at + 10 > output.limit) writeText(output, dateText(date));
  else output.at = putDate(output.memory.bytes, output.at, date);
}

export function writeTimestamp(output: OutputBuffer, time: Long, perSecond = 1e6): void {
  if (output.at + 30 > output.limit) writeText(output, timestampText(time, perSecond));
  else output.at = putTimestamp(output.memory.bytes, output.at, time, perSecond);
}
