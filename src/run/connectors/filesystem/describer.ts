import { declaredFormat, formatNamed, formatOption } from "../../../analyze/tables/format.js";
import { reject } from "../../../ir/diagnostic.js";
import type { Span } from "../../../ir/source.js";
import { findOption, type Format, type FormatName, type Table } from "../../../ir/table.js";
import { formatOfPath, isUrl, type Location, type Request } from "../../program.js";
import type { Describer, Reading, Use } from "../describer.js";

/** `raw` always holds. Otherwise the file's extension wins over the DDL. */
function formatOf(table: Table, byExtension: FormatName | undefined, span: Span): Format {
  const declared = declaredFormat(table);
  if (declared?.kind === "raw") return declared;
  const format = byExtension ? formatNamed(byExtension, table) : declared;
  const named = formatOption(table)?.value;
  const problem =
    named === undefined ? `\`${table.name}\` declares no format` : `the format '${named}' can't be read`;
  return (
    format ??
    reject(
      "invalid-option",
      problem,
      span,
      "set 'format' to 'raw', 'csv' or 'json', or use a file that ends in .csv, .tsv or .jsonl",
    )
  );
}

function declaredPath(table: Table, { onCluster }: Request): string {
  const option =
    findOption(table, "path", "connector.path") ??
    reject(
      "invalid-option",
      `\`${table.name}\` has no 'path'`,
      table.span,
      "add 'path' = '...' to its options",
    );
  if (isUrl(option.value) && !/^file:/i.test(option.value) && !onCluster)
    reject(
      "no-connector",
      "only local paths can be used without --engine spark",
      option.span,
      `pass --input or --output ${table.name}=PATH`,
    );
  return option.value.replace(/^file:(\/\/)?/i, "");
}

export function fileReading(
  table: Table,
  location: Location,
  byExtension: FormatName | undefined,
  { span, isFollowed }: Use,
): Reading {
  return {
    origin: { connector: "filesystem", table: undefined, location, isBounded: !isFollowed },
    format: formatOf(table, byExtension, span),
  };
}

export const describer: Describer = {
  reading(table, use) {
    const path = declaredPath(table, use.request);
    return fileReading(table, { path }, formatOfPath(path), use);
  },
  writing(table, { request, span }) {
    const path = declaredPath(table, request);
    // The table may be read again, so it is written in the format in which it is read.
    const format = formatOf(table, formatOfPath(path), span);
    if (format.encoding)
      reject(
        "unsupported",
        `only UTF-8 can be written, not ${format.encoding}`,
        span,
        "remove the table's charset",
      );
    return {
      destination: { connector: "filesystem", table: undefined, location: { path } },
      format,
      insteadOfUpdates: `pass --output ${table.name}=PATH for a changelog`,
    };
  },
};
