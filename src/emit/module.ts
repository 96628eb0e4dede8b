import { comment, lines, render } from "../code/fragment.js";
import { maskSecrets } from "../ir/secrets.js";
import { fileNameOf, type Span } from "../ir/source.js";
import { assemble } from "./assemble.js";
import { byteProcessor, type ByteFormats } from "./bytes/byte-path.js";
import { streamAndCodecs } from "./bytes/messages.js";
import { generatedMark } from "./generated-mark.js";
import type { Style } from "./print.js";
import type { Compiled } from "./processor-body.js";
import { rowInterfaces } from "./rows/interfaces.js";
import { rowPath } from "./rows/row-path.js";

/** The whole module for a statement, formatted. It has a byte path if `formats` is given. */
export function emitModule(
  compiled: Compiled,
  statement: Span,
  formats: ByteFormats | undefined,
  style: Style,
): Promise<string> {
  const { query, source } = compiled;
  const sql = maskSecrets(source.text.slice(statement.start, statement.end)).split(/\r\n?|\n/);
  const header = [
    generatedMark(fileNameOf(source)),
    "",
    ...sql.map((line) => `  ${line.replaceAll("\t", "  ")}`),
  ];
  const bytePath = formats ? [byteProcessor(compiled, formats), ...streamAndCodecs(query, formats)] : [];
  return assemble(
    render(lines(header.map(comment))),
    [...rowInterfaces(query), ...rowPath(compiled), ...bytePath],
    style,
  );
}
