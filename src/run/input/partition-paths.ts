// Hive's folders, such as `dt=2024-03-01/kind=a%2Fb/`.

export const HIVE_NULL = "__HIVE_DEFAULT_PARTITION__";
export const FLINK_NULL = "__DEFAULT_PARTITION__";

function unescaped(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (escapes) => {
    const bytes = Buffer.from(escapes.replaceAll("%", ""), "hex");
    // Hive escapes single characters, and other writers the bytes of UTF-8.
    return bytes.toString(bytes.toString().includes("\ufffd") ? "latin1" : "utf8");
  });
}

function escaped(text: string): string {
  const special =
    process.platform === "win32" ? /[\0-\x1f"#%'*/:=?\\\x7f{[\]^ <>|]/g : /[\0-\x1f"#%'*/:=?\\\x7f{[\]^]/g;
  return text.replace(
    special,
    (each) => `%${each.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`,
  );
}

/** As in both engines, the empty string shares the folder of NULL. */
export function partitionFolder(key: string, value: string | null, nullName: string): string {
  return `${escaped(key)}=${value ? escaped(value) : nullName}`;
}

export interface PartitionValue {
  readonly key: string;
  readonly value: string | null;
}

/** The values in the folders of a file's path, by their keys in lower case. */
export function partitionOf(file: string, nullName?: string): Map<string, PartitionValue> {
  const values = new Map<string, PartitionValue>();
  for (const folder of file.split(process.platform === "win32" ? /[\\/]/ : "/").slice(0, -1)) {
    const at = folder.indexOf("=");
    if (at <= 0) continue;
    const [key, text] = [unescaped(folder.slice(0, at)), folder.slice(at + 1)];
    const isNull = text === HIVE_NULL || text === FLINK_NULL || text === nullName;
    values.set(key.toLowerCase(), { key, value: isNull ? null : unescaped(text) });
  }
  return values;
}
