type Form = string | Form[];

function parseForms(source: string): Form[] {
  const open: Form[][] = [[]];
  for (const [token] of source.matchAll(/;;.*|\(;[^]*?;\)|"(?:\\.|[^"\\])*"|[()]|[^\s()]+/g)) {
    if (token === "(") open.push([]);
    else if (token === ")") open.at(-2)!.push(open.pop()!);
    else if (!/^[(;];/.test(token)) open.at(-1)!.push(token);
  }
  if (open.length > 1) throw new Error("A bracket of the WebAssembly text is never closed");
  return open[0]!;
}

function printForm(form: Form): string {
  return typeof form === "string" ? form : `\n(${form.map(printForm).join(" ")})`;
}

/** After `(macro $name ($parameter ...) body ...)`, each `($name argument ...)` becomes that body, with its arguments put in. */
export function expandMacros(source: string): string {
  const macros = new Map<Form | undefined, (args: readonly Form[]) => Form[]>();

  function expand(form: Form): Form[] {
    if (typeof form === "string") return [form];
    const [head, ...rest] = form;
    if (head !== "macro") return macros.get(head)?.(rest).flatMap(expand) ?? [form.flatMap(expand)];
    const [name, parameters, ...body] = rest as [string, string[], ...Form[]];
    macros.set(name, (args) => {
      if (args.length !== parameters.length) throw new Error(`${name} takes ${parameters.length} arguments`);
      const fill = (part: Form): Form =>
        typeof part === "string" ? (args[parameters.indexOf(part)] ?? part) : part.map(fill);
      return body.map(fill);
    });
    return [];
  }
  return parseForms(source).flatMap(expand).map(printForm).join("");
}
