import { Project, StructureKind, type OptionalKind, type PropertySignatureStructure } from "ts-morph";

const project = new Project({ useInMemoryFileSystem: true, skipLoadingLibFiles: true });

interface InterfaceStructure {
  readonly name: string;
  readonly docs: string[];
  readonly properties: OptionalKind<PropertySignatureStructure>[];
}

export function writeInterface({ properties, ...named }: InterfaceStructure): string {
  const statement =
    properties.length > 0
      ? ({ kind: StructureKind.Interface, isExported: true, ...named, properties } as const)
      : ({ kind: StructureKind.TypeAlias, isExported: true, ...named, type: "object" } as const);
  return project
    .createSourceFile("module.ts", { statements: [statement] }, { overwrite: true })
    .getFullText();
}
