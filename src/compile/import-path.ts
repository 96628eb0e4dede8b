import { relative, sep } from "node:path";

export type ImportExtension = "js" | "source" | "none";

/** The specifier of a file for a module in `folder`. TypeScript takes `.js` under every kind of module resolution. */
export function importPath(folder: string, path: string, extension: ImportExtension = "js"): string {
  const specifier = relative(folder, path)
    .replaceAll(sep, "/")
    .replace(/^(?!\.\.\/)/, "./");
  if (extension === "source") return specifier;
  const compiled = specifier.replace(/\.([mc]?)tsx?$/, ".$1js");
  return extension === "js" ? compiled : compiled.replace(/\.jsx?$/, "");
}
