/** One top-level declaration of templates/. */
export interface Helper {
  readonly name: string;
  readonly code: string;
  /** The same without its types. */
  readonly javaScript: string;
  readonly isFunction: boolean;
  /** The other helpers that it mentions. */
  readonly uses: readonly string[];
}
