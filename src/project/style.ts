import { relative } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { resolveConfig, resolveConfigFile } from "prettier";
import { print, type Style } from "../emit/print.js";
import { Failure } from "../run/failure.js";

/**
 * These would leave code unformatted, or put a comment before the header. Plugins sort imports and the like, which
 * a module has no need of.
 */
const OVERRIDES: Style = {
  plugins: [],
  requirePragma: false,
  insertPragma: false,
  rangeStart: 0,
  rangeEnd: Infinity,
};

/** The user's prettier options for a file. */
export async function styleFor(path: string): Promise<Style> {
  try {
    const found = (await resolveConfig(path, { editorconfig: true, useCache: false })) ?? {};
    if (Object.keys(found).length === 0) return found;
    const style = { ...found, ...OVERRIDES };
    // Prettier checks the values only when it prints.
    await print("", style);
    return style;
  } catch (error) {
    const file = await resolveConfigFile(path).catch(() => null);
    const reason = stripVTControlCharacters((error as Error).message).replace(/\s*\n\s*/g, " ");
    const place = file === null ? "rowkiln" : relative(".", file);
    throw new Failure(`${place} error[config]: prettier can't use its config: ${reason}`, 2);
  }
}
