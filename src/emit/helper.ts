/** One top-level declaration of templates/. */
export interface Helper {
  readonly name: string;
  readonly kind: "function" | "type" | "value";
  readonly code: string;
  /** The same without its types. */
  readonly javaScript: string;
  /** The other helpers that it mentions. */
  readonly uses: readonly string[];
}
