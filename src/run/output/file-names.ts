import { failUsage } from "../failure.js";
import { pathOf, type Step } from "../program.js";
import type { Settings } from "../run-state.js";

/** Files that other programs would take for damaged if they held our text. */
const BINARY =
  /\.(xls[xmb]?|ods|numbers|docx?|odt|pptx?|pdf|png|jpe?g|parquet|pq|orc|avro|arrows?|feather|ipc|pb|msgpack|bson|cbor|h5|hdf5?|nc|mat|np[yz]|pkl|pickle|rds|rda(?:ta)?|sav|dta|sas7bdat|dbf|sqlite3?|db|mdb|accdb|duckdb|zip|tar|t[gx]z|tbz2?|7z|rar|gzip|bgz|bz2?|bzip2|xz|lzma|lz4?|lzo|snappy|sz|br|brotli|deflate|zlib|z)(\.gz|\.zstd?)?$/i;
/** Text formats, which a query may well spell out line by line, but which a padded table is not. */
const TEXT =
  /\.(xml|html?|ya?ml|toml|ini|md|markdown|sql|tex|rtf|psv|tab|arff|svg|geojson|json5|jsonc|ldjson|jsonlines|logfmt|ltsv)(\.gz|\.zstd?)?$/i;

export function refuseMisleadingNames(steps: readonly Step[], { outputs, rejects }: Settings): void {
  if (rejects !== undefined) refuseMisleadingName(rejects, false);
  for (const { destination, tableColumns, parquet } of steps)
    if (!parquet) refuseMisleadingName(pathOf(destination, outputs) ?? "", tableColumns !== undefined);
}

/** Refuses a name that promises a format or a codec which the file would not have. */
function refuseMisleadingName(path: string, isPaddedTable: boolean): void {
  const [, extension] = BINARY.exec(path) ?? (isPaddedTable ? TEXT.exec(path) : null) ?? [];
  if (extension)
    failUsage(
      `can't write ${path}: it would hold plain text, and be no .${extension} file; use .csv, .tsv, .jsonl or .txt, with .gz or .zst to compress, or .parquet without --format`,
    );
}
