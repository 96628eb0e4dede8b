import { transform } from "sucrase";
import { render } from "../code/fragment.js";
import { splitOf } from "../ir/parallel.js";
import { byteProcessor, type ByteFormats } from "./bytes/byte-path.js";
import { helpersReachedFrom } from "./helpers.js";
import type { Compiled } from "./processor-body.js";

/**
 * A module's `createByteProcessor` as JavaScript, for `run`. It is the code that `generate` writes, plus a way to
 * read ranges. Nobody reads it, so it does without ts-morph and prettier, which take most of a second to load.
 */
export function emitExecutable(
  compiled: Compiled,
  formats: ByteFormats,
  split = splitOf(compiled.query.plan),
): string {
  const { name, code } = byteProcessor({ ...compiled, isForRun: true }, formats, split);
  const text = transform(`export function ${name}${render(code)}`, {
    transforms: ["typescript"],
    disableESTransforms: true,
  }).code;
  // A word in a string may bring in a helper that isn't needed, which does no harm.
  return [text, ...helpersReachedFrom(text.match(/\w+/g)!).map((helper) => helper.javaScript)].join("\n");
}
