import { comment, identifier, ts } from "../code/fragment.js";
import { reads, render } from "../code/print.js";
import { lines } from "../code/statement.js";
import { valueForms } from "../code/value-forms.js";
import type { ImportedFile } from "../ir/expression.js";
import { importsOf } from "../ir/imported.js";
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
  importPath: (path: string) => string,
): Promise<string> {
  const { query, source, forms = valueForms() } = compiled;
  const sql = maskSecrets(source.text.slice(statement.start, statement.end)).split(/\r\n?|\n/);
  const header = [
    generatedMark(fileNameOf(source)),
    "",
    ...sql.map((line) => `  ${line.replaceAll("\t", "  ")}`),
  ];
  const bytePath = formats
    ? [byteProcessor(compiled, formats), ...streamAndCodecs(query, formats, forms)]
    : [];
  const declarations = [...rowInterfaces(query, forms), ...rowPath(compiled), ...bytePath];
  // A call on a NULL is never written out, and must leave no unused import behind.
  const isUsed = ({ alias }: ImportedFile): boolean =>
    declarations.some((each) => each.kind === "function" && reads(each.code, identifier(alias)));
  const imports = importsOf(query)
    .filter(isUsed)
    .map(({ alias, path }) => ts`import * as ${identifier(alias)} from ${importPath(path)};`);
  return assemble(render(ts`${lines(header.map(comment))}\n\n${lines(imports)}`), declarations, style);
}
