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
  const helpers = helpersReachedFrom(text.match(/\w+/g)!);
  // A function's name can be assigned to, so V8 checks it at each call. That of a constant can't.
  const functions = helpers.flatMap(({ name, javaScript, isFunction }) =>
    isFunction ? `const ${name} = ${javaScript};` : [],
  );
  const others = helpers.flatMap(({ javaScript, isFunction }) => (isFunction ? [] : javaScript));
  return [text, ...functions, ...others].join("\n");
}
