import type { Fragment } from "../code/fragment.js";

export interface Property {
  readonly name: string;
  readonly type: Fragment;
  readonly optional: boolean;
}

export type FunctionDeclaration = Declaration & { readonly kind: "function" };

/** An export of a generated module. */
export type Declaration =
  | {
      readonly kind: "interface";
      readonly name: string;
      readonly doc: string;
      readonly properties: readonly Property[];
    }
  | {
      readonly kind: "function";
      readonly name: string;
      readonly doc: string;
      /** Its parameters, return type and body. They are one fragment so that unused parameters can be marked. */
      readonly code: Fragment;
    };
