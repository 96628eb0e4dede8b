import { globSync } from "tinyglobby";

/** The paths of the project's Markdown pages. */
export const PAGES = globSync(["*.md", "docs/*.md", "fixtures/*/README.md"]);

/** A page's fenced blocks. One after a line that ends in "`path`:" has that path as its `file`. */
export function blocksOf(page) {
  const blocks = page.matchAll(/(?:`([\w./=-]+)`:\n\n)?^```(\w*)\n([^]*?)^```$/gm);
  return Array.from(blocks, ([, file, language, text]) => ({ file, language, text }));
}
