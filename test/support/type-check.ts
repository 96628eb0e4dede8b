import { Project, ts } from "ts-morph";

/** What tsc, at its strictest, says about some modules. `files` maps names to texts. */
export function typeErrors(files) {
  const project = new Project({
    useInMemoryFileSystem: true,
    compilerOptions: {
      target: ts.ScriptTarget.ES2022,
      module: ts.ModuleKind.ES2022,
      lib: ["lib.es2022.d.ts", "lib.dom.d.ts"],
      strict: true,
      noUncheckedIndexedAccess: true,
      exactOptionalPropertyTypes: true,
      noUnusedLocals: true,
      noUnusedParameters: true,
      noImplicitOverride: true,
      skipLibCheck: true,
    },
  });
  for (const [name, text] of files) project.createSourceFile(`${name}.ts`, text);
  return project.getPreEmitDiagnostics().map(({ compilerObject: { file, start, messageText } }) => {
    const { line } = file.getLineAndCharacterOfPosition(start);
    return `${file.fileName}:${line + 1} ${ts.flattenDiagnosticMessageText(messageText, " ")}: ${file.text.split("\n")[line].trim()}`;
  });
}
