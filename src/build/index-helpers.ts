import { transform } from "sucrase";
import { Node, Project, SyntaxKind, type Statement } from "ts-morph";
import type { Helper } from "../emit/helper.js";

/** Cuts the templates into their top-level declarations, each after those that it needs when it loads. */
export function indexHelpers(glob: string): Helper[] {
  const project = new Project({ skipLoadingLibFiles: true });
  const helpers = new Map<string, Helper>();
  const files = project
    .addSourceFilesAtPaths(glob)
    .sort((a, b) => (a.getFilePath() < b.getFilePath() ? -1 : 1));
  for (const file of files) {
    const declarations = file.getStatements().filter((statement) => !Node.isImportDeclaration(statement));
    const imported = file
      .getImportDeclarations()
      .flatMap((each) => each.getNamedImports().map((name) => name.getName()));
    const visible = new Set([...imported, ...declarations.map(nameOf)]);
    for (const declaration of declarations) {
      const name = nameOf(declaration);
      if (helpers.has(name))
        throw new Error(`Two templates declare ${name}; a module has one namespace for them all`);
      const mentioned = declaration
        .getDescendantsOfKind(SyntaxKind.Identifier)
        .filter((node) => !isPropertyName(node))
        .map((node) => node.getText());
      const code = declaration.getText({ includeJsDocComments: true }).replace(/^export /m, "");
      helpers.set(name, {
        name,
        kind: kindOf(declaration),
        code,
        javaScript: transform(code, { transforms: ["typescript"], disableESTransforms: true }).code,
        uses: [...new Set(mentioned)].filter((other) => other !== name && visible.has(other)),
      });
    }
  }
  return [...helpers.values()];
}

function kindOf(statement: Statement): Helper["kind"] {
  if (Node.isFunctionDeclaration(statement)) return "function";
  return Node.isInterfaceDeclaration(statement) || Node.isTypeAliasDeclaration(statement) ? "type" : "value";
}

function nameOf(statement: Statement): string {
  const named = Node.isVariableStatement(statement) ? statement.getDeclarations()[0] : statement;
  if (!named || !Node.hasName(named))
    throw new Error(`A template may hold only declarations: ${statement.getText()}`);
  return named.getName();
}

function isPropertyName(node: Node): boolean {
  const parent = node.getParentOrThrow();
  return !Node.isShorthandPropertyAssignment(parent) && Node.hasName(parent) && parent.getNameNode() === node;
}
