import type { Identifier, Option } from "../ast.js";

const SET = /^\s*SET(?:\s+|(?=['"`]))('[^']*'|"[^"]*"|`[^`]*`|[^\s=]+)\s*=\s*([^]*)$/di;
const SET_TIME_ZONE = /^\s*SET\s+(TIME\s+ZONE)\s+([^]*)$/di;

/**
 * Reads `SET key=value` or `SET TIME ZONE value` from the code of a statement that stands at `offset`. It uses no tokens, since a value such
 * as `4g` is none. Quotes around a key or a value are dropped, except in `written`.
 */
export function readSet(code: string, offset: number): (Option & { readonly written: string }) | undefined {
  const zone = SET_TIME_ZONE.exec(code.trimEnd());
  const found = zone ?? SET.exec(code.trimEnd());
  if (!found) return undefined;
  const part = (group: number): Identifier => {
    const [start, end] = found.indices![group]!;
    const [, quote, body] = /^(['"`])([^]*)\1$/.exec(found[group]!) ?? [];
    return {
      name: quote ? body!.replaceAll(quote + quote, quote) : found[group]!,
      span: { start: offset + start, end: offset + end },
    };
  };
  const key = zone ? { ...part(1), name: "spark.sql.session.timeZone" } : part(1);
  return { key, value: part(2), written: found[2]! };
}
