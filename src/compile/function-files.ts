import { dirname, isAbsolute, join } from "node:path";
import { ts } from "ts-morph";

export type ReadFile = (path: string) => string | undefined;

interface FunctionFile {
  readonly path: string;
  readonly text: string;
}

/** The file that a relative import of `from` means, by the rules of TypeScript and of bundlers. */
export function resolveImport(specifier: string, from: string, readFile: ReadFile): FunctionFile | undefined {
  const path = isAbsolute(specifier) ? specifier : join(dirname(from), specifier);
  const candidates = /\.[mc]?[jt]sx?$/.test(path)
    ? [path.replace(/js(x?)$/, "ts$1"), path.replace(/\.js$/, ".tsx"), path]
    : [".ts", ".tsx", ".js", "/index.ts", "/index.js"].map((ending) => join(path + ending));
  for (const candidate of candidates) {
    const text = readFile(candidate);
    if (text !== undefined) return { path: candidate, text };
  }
  return undefined;
}

/** The relative specifiers in some code, each with its offset. */
export function relativeImportsIn(code: string): { specifier: string; start: number }[] {
  return ts
    .preProcessFile(code, true, true)
    .importedFiles.filter(({ fileName }) => /^\.\.?(\/|$)/.test(fileName))
    .map(({ fileName, pos }) => ({ specifier: fileName, start: pos + 1 }));
}

/** Some files, and all that they reach through relative imports. */
export function withImports(roots: readonly FunctionFile[], readFile: ReadFile): FunctionFile[] {
  const files = new Map(roots.map((file) => [file.path, file]));
  for (const { path, text } of files.values()) {
    for (const { specifier } of relativeImportsIn(text)) {
      const found = resolveImport(specifier, path, readFile);
      if (found && !files.has(found.path)) files.set(found.path, found);
    }
  }
  return [...files.values()];
}

export function withoutTypes(code: string): string {
  const compilerOptions = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.Preserve };
  return ts.transpileModule(code, { compilerOptions }).outputText;
}
