import { comment, identifier, ts } from "../code/fragment.js";
import { render } from "../code/print.js";
import { prune } from "../code/prune.js";
import { lines } from "../code/statement.js";
import { valueForms } from "../code/value-forms.js";
import { importsOf } from "../ir/imported.js";
import { maskSecrets } from "../ir/secrets.js";
import { fileNameOf } from "../ir/source.js";
import { assemble } from "./assemble.js";
import { byteProcessor, type ByteFormats } from "./bytes/byte-path.js";
import { streamAndCodecs } from "./bytes/messages.js";
import { generatedMark } from "./generated-mark.js";
import type { Style } from "./print.js";
import type { Compiled } from "./processor-body.js";
import { createQuotedSql } from "./quoted-sql.js";
import { rowInterfaces } from "./rows/interfaces.js";
import { rowPath } from "./rows/row-path.js";
import { isExportedBy, type Way } from "./ways.js";

/** What a module's text depends on besides its query. */
export interface Layout {
  /** The statements that its header quotes. */
  readonly sql: readonly string[];
  readonly ways: readonly Way[];
  /** The plan for rows, where that for bytes differs. */
  readonly rowQuery: Compiled["query"];
  readonly style: Style;
  /** The specifier of the shared runtime. Without one the module stands alone. */
  readonly runtimePath: string | undefined;
  importPath(path: string): string;
}

/** The whole module for a statement, formatted. It can have a byte path if `formats` is given. */
export function emitModule(
  given: Compiled,
  formats: ByteFormats | undefined,
  { sql, ways, rowQuery, style, runtimePath, importPath }: Layout,
): Promise<string> {
  const compiled = { ...given, quotedSql: createQuotedSql() };
  const { query, source, forms = valueForms() } = compiled;
  const quoted = maskSecrets(sql.join(";\n\n")).split(/\r\n?|\n/);
  const header = [
    generatedMark(fileNameOf(source)),
    "",
    ...quoted.map((line) => `  ${line.replaceAll("\t", "  ")}`),
  ];
  const bytePath = formats
    ? [byteProcessor(compiled, formats), ...streamAndCodecs(compiled, formats, forms)]
    : [];
  const all = [...rowInterfaces(query, forms), ...rowPath({ ...compiled, query: rowQuery }), ...bytePath];
  const declarations = all.filter(({ kind, name }) => kind !== "function" || isExportedBy(ways, name));
  const bodies = declarations.flatMap((each) => (each.kind === "function" ? prune(each.code) : []));
  const isUsed = (name: string): boolean => bodies.some((body) => body.isLive(name));
  // A call on a NULL is never written out, and must leave no unused import or constant behind.
  const imports = importsOf(query)
    .filter(({ alias }) => isUsed(alias))
    .map(({ alias, path }) => render(ts`import * as ${identifier(alias)} from ${importPath(path)};`));
  const constants = [...compiled.quotedSql.constants]
    .filter(([, { name }]) => isUsed(name))
    .map(([text, name]) => render(ts`const ${name} = ${text};`));
  return assemble(
    { header: render(lines(header.map(comment))), imports, constants, declarations },
    style,
    runtimePath,
  );
}
