import { basename, join } from "node:path";
import type { ReadFile } from "../compile/function-files.js";
import { importPath } from "../compile/import-path.js";
import { generatedMark } from "../emit/generated-mark.js";
import { print, type Style } from "../emit/print.js";

/** JavaScript can't import TypeScript, so under `--emit js` the user's functions are compiled into `folder`. */
interface FunctionCopies {
  /** The path to import for a file: that of its copy, or its own if it is JavaScript already. */
  pathOf(path: string): string;
  /** The text of each copy by its path, and of those that they import. */
  files(style: Style): Promise<Map<string, string>>;
}

export function functionCopies(folder: string, readFile: ReadFile): FunctionCopies {
  const copies = new Map<string, string>();

  function pathOf(path: string): string {
    if (!/\.[mc]?tsx?$/.test(path)) return path;
    if (copies.has(path)) return copies.get(path)!;
    const stem = basename(path).replace(/\.\w+$/, "");
    const taken = [...copies.values()].map((each) => each.toLowerCase());
    let copy = join(folder, `${stem}.js`);
    for (let n = 2; taken.includes(copy.toLowerCase()); n++) copy = join(folder, `${stem}_${n}.js`);
    copies.set(path, copy);
    return copy;
  }

  async function compiled(path: string): Promise<string> {
    // TypeScript takes most of a second to load.
    const { relativeImportsIn, resolveImport, withoutTypes } = await import("../compile/function-files.js");
    const outputText = withoutTypes(readFile(path)!);
    return relativeImportsIn(outputText).reduceRight((code, { specifier, start }) => {
      const found = resolveImport(specifier, path, readFile);
      const moved = importPath(folder, found ? pathOf(found.path) : join(path, "..", specifier), "source");
      return code.slice(0, start) + moved + code.slice(start + specifier.length);
    }, outputText);
  }

  return {
    pathOf,
    async files(style) {
      const files = new Map<string, string>();
      for (const [path, copy] of copies)
        files.set(copy, await print(`// ${generatedMark(basename(path))}\n\n${await compiled(path)}`, style));
      return files;
    },
  };
}
