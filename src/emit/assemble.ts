import { Project, StructureKind, ts, type SourceFile, type StatementStructures } from "ts-morph";
import { propertyName, render } from "../code/fragment.js";
import type { Declaration } from "./declaration.js";
import { helpersReachedFrom } from "./helpers.js";

/** Puts a module together: its header, its exports, and the helpers that they reach. */
export function assemble(header: string, declarations: readonly Declaration[]): string {
  const project = new Project({ useInMemoryFileSystem: true, skipLoadingLibFiles: true });
  const file = project.createSourceFile("module.ts", { statements: declarations.map(statementFor) });
  const helpers = helpersReachedFrom(identifiersIn(file)).map((helper) => helper.code);
  return [header, file.getFullText(), ...helpers].join("\n\n");
}

function statementFor(declaration: Declaration): StatementStructures | string {
  const { name, doc } = declaration;
  if (declaration.kind === "function")
    return `\n${doc && `/** ${doc} */\n`}export function ${name}${render(declaration.code)}`;
  const properties = declaration.properties.map((property) => ({
    name: render(propertyName(property.name)),
    type: render(property.type),
    hasQuestionToken: property.optional,
  }));
  return { kind: StructureKind.Interface, isExported: true, name, properties, docs: doc ? [doc] : [] };
}

/** Every identifier that refers to something, as opposed to naming a property. */
function identifiersIn(file: SourceFile): string[] {
  const names: string[] = [];
  function visit(node: ts.Node, parent: ts.Node): void {
    const isProperty = !ts.isShorthandPropertyAssignment(parent) && "name" in parent && parent.name === node;
    if (ts.isIdentifier(node) && !isProperty) names.push(node.text);
    ts.forEachChild(node, (child) => visit(child, node));
  }
  visit(file.compilerNode, file.compilerNode);
  return names;
}

/** The module without its types, as Node can run it. */
export function toJavaScript(module: string): string {
  const compilerOptions = {
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.ESNext,
    removeComments: true,
  };
  return ts.transpileModule(module, { compilerOptions }).outputText;
}
