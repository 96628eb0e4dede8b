// While code is written, a name is unique in its function, and a second `start` is `start$2`. Here each such name
// becomes the shortest that is free in its block: `start` again, or else `start2`.
import { ts } from "ts-morph";
import { COUNTER } from "../code/names.js";

interface Extent {
  readonly pos: number;
  readonly end: number;
}

interface Variable {
  readonly mentions: ts.Identifier[];
  /** Where its declarations hold. */
  readonly blocks: Extent[];
}

const holds = (outer: Extent, inner: Extent): boolean => outer.pos <= inner.pos && inner.end <= outer.end;

/** The code of a file with its counters resolved. */
export function shortenNames(file: ts.SourceFile, isReserved: (name: string) => boolean): string {
  const edits = file.statements.flatMap((statement) => editsIn(variablesIn(statement), isReserved));
  let [text, done] = ["", 0];
  for (const { mention, name } of edits.sort((a, b) => a.mention.pos - b.mention.pos)) {
    const { parent } = mention;
    const isShorthand = ts.isPropertyAssignment(parent) && parent.name.getText() === name;
    const key = ts.isShorthandPropertyAssignment(parent) ? `${mention.text}: ` : "";
    text += file.text.slice(done, (isShorthand ? parent : mention).getStart()) + key + name;
    done = mention.end;
  }
  return text + file.text.slice(done);
}

function editsIn(
  variables: Map<string, Variable>,
  isReserved: (name: string) => boolean,
): { mention: ts.Identifier; name: string }[] {
  /** A block may have thousands of one name, so the search goes on where it last ended. */
  const lastTried = new Map<string, number>();
  return [...variables].flatMap(([given, own]) => {
    if (!COUNTER.test(given) || own.blocks.length === 0) return [];
    const base = given.replace(COUNTER, "");
    const isFree = (name: string): boolean => !isReserved(name) && !clash(own, variables.get(name));
    const key = `${base} ${own.blocks.map(({ pos, end }) => [pos, end])}`;
    let count = lastTried.get(key) ?? 1;
    const numbered = (): string => (count === 1 ? base : `${base}${count}`);
    while (!isFree(numbered())) count++;
    lastTried.set(key, count);
    const name = numbered();
    const { mentions = [], blocks = [] } = variables.get(name) ?? {};
    variables.set(name, { mentions: [...mentions, ...own.mentions], blocks: [...blocks, ...own.blocks] });
    return own.mentions.map((mention) => ({ mention, name }));
  });
}

/** Whether one would hide the other. */
function clash(own: Variable, other: Variable | undefined): boolean {
  return own.blocks.some(
    (block) =>
      other?.mentions.some((mention) => holds(block, mention)) ||
      other?.blocks.some((outer) => holds(outer, block)),
  );
}

function variablesIn(statement: ts.Statement): Map<string, Variable> {
  const variables = new Map<string, Variable>();
  for (const mention of identifiersIn(statement)) {
    if (!variables.has(mention.text)) variables.set(mention.text, { mentions: [], blocks: [] });
    const { mentions, blocks } = variables.get(mention.text)!;
    mentions.push(mention);
    const block = blockOf(mention);
    if (block) blocks.push(block);
  }
  return variables;
}

/** If an identifier is being declared: where that holds. */
function blockOf(mention: ts.Identifier): ts.Node | undefined {
  const { parent } = mention;
  if (ts.isLabeledStatement(parent)) return parent;
  if (!isDeclaration(parent) || parent.name !== mention) return undefined;
  return ts.findAncestor(
    parent.parent,
    (node) =>
      ts.isBlock(node) ||
      ts.isFunctionLike(node) ||
      ts.isIterationStatement(node, false) ||
      ts.isCatchClause(node),
  );
}

function isDeclaration(node: ts.Node): node is ts.NamedDeclaration {
  return (
    ts.isVariableDeclaration(node) ||
    ts.isParameter(node) ||
    ts.isBindingElement(node) ||
    ts.isFunctionDeclaration(node) ||
    ts.isTypeAliasDeclaration(node)
  );
}

/** Every identifier but those that only name a property, in order. */
export function identifiersIn(root: ts.Node): ts.Identifier[] {
  const found: ts.Identifier[] = [];
  function visit(node: ts.Node): void {
    const { parent } = node;
    if (!ts.isIdentifier(node)) return ts.forEachChild(node, visit);
    const isProperty =
      "name" in parent &&
      parent.name === node &&
      !ts.isShorthandPropertyAssignment(parent) &&
      !isDeclaration(parent);
    if (!isProperty) found.push(node);
  }
  visit(root);
  return found;
}
