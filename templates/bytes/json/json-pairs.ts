import { createPairList, mergeRepeats, roomForPairs, type PairList } from "../key-value/pair-list.js";
import type { Memory } from "../memory.js";
import { expectObject, listJson, tokenAt, tokenEnd, unescapedStart, type JsonTokens } from "./json-tokens.js";

/** For the cells of a MAP<STRING, STRING>. No text is split into it, so it has no syntax to speak of. */
export function cellPairList(memory: Memory): PairList {
  return createPairList(memory, {
    gap: 0,
    separator: new Uint8Array(),
    keepsTrailingPairs: true,
    emptyTextIsEmptyMap: true,
    emptyValueIsNull: false,
  });
}

export function fillJsonPairs(
  pairs: PairList,
  tokens: JsonTokens,
  start: number,
  end: number,
  where: string,
): true {
  const object = expectObject(tokens, listJson(tokens, start, end, where), where);
  const { list } = tokens;
  const last = list[object + 3]!;
  const spans = roomForPairs(pairs, last >> 3);
  let to = 0;
  for (let key = object + 4; key < last; key = list[key + 7]!, to += 4) {
    const value = tokenAt(tokens, key + 4);
    spans[to] = unescapedStart(tokens, key);
    spans[to + 1] = tokenEnd(tokens, key);
    spans[to + 2] = unescapedStart(tokens, value);
    spans[to + 3] = value === null ? -1 : tokenEnd(tokens, value);
  }
  pairs.count = to / 4;
  mergeRepeats(pairs);
  return true;
}
