// The modules that build.ts writes. The "imports" of package.json say where they are.

declare module "#helpers" {
  export const HELPERS: readonly {
    readonly name: string;
    readonly kind: "function" | "type" | "value";
    readonly code: string;
    readonly javaScript: string;
    readonly uses: readonly string[];
  }[];
}

declare module "#build" {
  export const VERSION: string;
  /** A hash of the compiler and its templates. */
  export const BUILD_ID: string;
  /** The path of dist/. */
  export const DIST_FOLDER: string;
}
