import type { Span } from "../ir/source.js";
import { html, type Html } from "./html.js";
import type { Marked } from "./marks.js";

/** Patterns whose named groups are the classes that colour a listing. */
export const SYNTAX = {
  sql: /(?<comment>--.*|\/\*[^]*?\*\/)|(?<string>'[^']*')|`[^`]*`|(?<keyword>\b(?:ALL|AND|AS|BY|CASE|CREATE|CROSS|DESC|DISTINCT|ELSE|END|FROM|FULL|GROUP|HAVING|IN|INSERT|INTO|IS|JOIN|LATERAL|LEFT|LIMIT|NOT|NULL|ON|OR|ORDER|OVER|PARTITION|RIGHT|SELECT|SET|TABLE|THEN|UNION|VALUES|VIEW|WHEN|WHERE|WITH)\b)/gi,
  plan: /(?<string>'[^'\n]*')|(?<keyword>(?<=^ *)[A-Z][a-z]\w+)/gm,
  code: /(?<comment>\/\/.*|\/\*[^]*?\*\/)|(?<string>"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*')|(?<keyword>\b(?:break|const|continue|else|export|for|function|if|import|interface|let|new|of|return|while)\b)/g,
};

/** Shows ranges of a marked text, cut wherever its colour or its topics change. */
export function listings({ text, marks }: Marked, syntax: RegExp): (range?: Span) => Html {
  const colours = new Array<string>(text.length).fill("");
  for (const { groups, index, 0: token } of text.matchAll(syntax))
    colours.fill(Object.keys(groups!).find((name) => groups![name]) ?? "", index, index + token.length);
  const topics = new Array<string>(text.length).fill("");
  for (const mark of marks) for (let at = mark.start; at < mark.end; at++) topics[at] += ` ${mark.topic}`;

  return ({ start, end } = { start: 0, end: text.length }) => {
    const pieces: Html[] = [];
    for (let from = start, to = start; from < end; from = to) {
      while (to < end && colours[to] === colours[from] && topics[to] === topics[from]) to++;
      const piece = text.slice(from, to);
      pieces.push(
        colours[from] || topics[from]
          ? html`<span class="${colours[from]!}" data-topics="${topics[from]!.trim()}">${piece}</span>`
          : html`${piece}`,
      );
    }
    return html`${pieces}`;
  };
}
