import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { Node, Project, ts, type SourceFile, type Type } from "ts-morph";
import type { Signature, SignatureParameter } from "../functions/imported.js";
import { reject } from "../ir/diagnostic.js";
import { originOf, type Source } from "../ir/source.js";
import { suggestAmong } from "../ir/suggest.js";
import { arrayOf, type SqlType } from "../ir/types.js";
import type { FunctionDefinition } from "../parse/ast.js";
import { withImports, type ReadFile } from "./function-files.js";
import { sqlTypeOf, takesNull, takesUndefined, Untranslatable, yieldedBy } from "./typescript-types.js";

/** One project serves all scripts, since reading TypeScript's own library is most of the work. */
const project = new Project({
  useInMemoryFileSystem: true,
  compilerOptions: {
    strict: true,
    allowJs: true,
    target: ts.ScriptTarget.ESNext,
    module: ts.ModuleKind.Preserve,
    lib: ["lib.esnext.d.ts"],
    types: [],
  },
});

/** Gives the signatures of one script's functions. A path starts at the folder of the SQL file that names it. */
export function signatureReader(
  source: Source,
  readFile: ReadFile | undefined,
): (definition: FunctionDefinition) => Signature {
  const aliases = new Map<string, string>();

  function aliasFor(path: string): string {
    const words =
      basename(path)
        .replace(/\.\w+$/, "")
        .match(/[a-z][a-z\d]*/gi) ?? [];
    const stem = `${words.map((word) => word[0]!.toUpperCase() + word.slice(1)).join("")}Module`;
    let alias = stem;
    for (let n = 2; (aliases.get(alias) ?? path) !== path; n++) alias = `${stem}${n}`;
    aliases.set(alias, path);
    return alias;
  }

  return ({ file: { name, span }, exportName }) => {
    const refuse = (message: string, hint?: string): never => reject("invalid-function", message, span, hint);
    if (!readFile) return refuse(`${name} can't be read`, "give `compile` the option `readFile`");
    const path = isAbsolute(name) ? name : join(dirname(originOf(source, span).file.name), name);
    const text =
      readFile(path) ?? refuse(`there is no file ${path}`, "a path starts at the folder of this SQL file");
    const file = load(path, text, readFile);
    const [broken] = project.getProgram().getSyntacticDiagnostics(file);
    if (broken)
      refuse(
        `${path}:${broken.getLineNumber()} has a syntax error`,
        ts.flattenDiagnosticMessageText(broken.compilerObject.messageText, " "),
      );
    const exported = file.getExportSymbols();
    const symbol =
      exported.find((each) => each.getName() === exportName) ??
      refuse(
        `${path} exports no \`${exportName}\``,
        suggestAmong(
          exportName,
          exported.map((each) => each.getName()),
        ),
      );
    const signatures = symbol.getTypeAtLocation(file).getCallSignatures();
    if (signatures.length === 0) refuse(`\`${exportName}\` is not a function`);
    if (signatures.length > 1 || signatures[0]!.getTypeParameters().length > 0)
      refuse(`\`${exportName}\` is overloaded or generic`, "wrap it in a function with one plain signature");

    function translate(type: Type, side: "takes" | "gives", what: string): SqlType {
      try {
        return sqlTypeOf(type, file, side);
      } catch (error) {
        if (!(error instanceof Untranslatable)) throw error;
        return refuse(
          `${what} of \`${exportName}\` has the type ${error.message}, which SQL has none for`,
          error.hint,
        );
      }
    }
    const parameters = signatures[0]!.getParameters().map((each): SignatureParameter => {
      const declaration = each.getValueDeclaration();
      const written = Node.isParameterDeclaration(declaration) ? declaration : undefined;
      const isOptional =
        written && project.getTypeChecker().compilerObject.isOptionalParameter(written.compilerNode);
      const arity = written?.isRestParameter() ? "rest" : isOptional ? "optional" : "required";
      const declared = each.getTypeAtLocation(file);
      const type = (arity === "rest" && declared.getTypeArguments()[0]) || declared;
      const takes = takesNull(type) ? "null" : takesUndefined(type) || isOptional ? "undefined" : "nothing";
      return {
        name: each.getName(),
        arity,
        takes,
        type: translate(type, "takes", `the parameter \`${each.getName()}\``),
      };
    });
    const result = signatures[0]!.getReturnType();
    const row = yieldedBy(result);
    const returns = row
      ? arrayOf(translate(row, "gives", "a row"))
      : translate(result, "gives", "the result");
    return { path, alias: aliasFor(path), exportName, parameters, returns, isIterable: row !== undefined };
  };
}

/** Makes the project hold a file and what it imports, and nothing else. */
function load(path: string, text: string, readFile: ReadFile): SourceFile {
  const files = withImports([{ path, text }], readFile).map((each) => {
    const known = project.getSourceFile(resolve(each.path));
    return known?.getFullText() === each.text
      ? known
      : project.createSourceFile(resolve(each.path), each.text, { overwrite: true });
  });
  for (const other of project.getSourceFiles()) if (!files.includes(other)) project.removeSourceFile(other);
  return files[0]!;
}
