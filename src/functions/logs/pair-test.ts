import { runtime, type Fragment } from "../../code/fragment.js";
import { invoke } from "../shorthand.js";
import { isEncodable } from "../spans/span-match.js";

/** Code for a quick `LineTest` that most lines with pairs pass, and no others. Delimiters that could overlap have none. */
export function pairTestCode(buffer: Fragment, pairs: string, separator: string): Fragment | undefined {
  const overlaps = [...separator].some((character) => pairs.includes(character));
  return overlaps || !isEncodable(`${pairs} ${separator}`)
    ? undefined
    : invoke(runtime.pairTest, buffer, pairs, separator);
}
