import { format, type Options } from "prettier";

/** Prettier's options. None at all stands for our own style. */
export type Style = Options;

export function print(code: string, style: Style): Promise<string> {
  return format(code, {
    ...(Object.keys(style).length > 0 ? style : { printWidth: 100 }),
    parser: "babel-ts",
  });
}

export function lineEnd({ endOfLine }: Style): string {
  return endOfLine === "crlf" ? "\r\n" : "\n";
}
