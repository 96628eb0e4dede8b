/** Loads a package on use, for a caller that can't wait for `import()`. */
export function requirePackage(name: string): unknown {
  return process.getBuiltinModule("node:module").createRequire(import.meta.url)(name);
}
