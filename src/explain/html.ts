/** Markup. It is not a string, so that text from SQL can't be mistaken for it. */
export interface Html {
  readonly markup: string;
}

type Content = Html | string | number | readonly Content[];

/** Builds markup. Strings are interpolated as text, in elements and in quoted attributes alike. */
export function html(strings: TemplateStringsArray, ...values: Content[]): Html {
  return { markup: strings.map((part, i) => part + markupOf(values[i] ?? "")).join("") };
}

function markupOf(content: Content): string {
  if (typeof content !== "object")
    return `${content}`.replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
  return "markup" in content ? content.markup : content.map(markupOf).join("");
}
