// Lines that start with `#`, above a table and in it.

/** A VCF file may have a comment for each of thousands of contigs. */
export const MOST_COMMENT_BYTES = 2 * 1024 * 1024;
/** As in the logs of CloudFront, IIS and Zeek. */
export const FIELDS_COMMENT = /^#fields(?::\s|\t)/i;
const PLAIN_COMMENT = /^#(?:[# ]|[\w-]+: )(?!.*[,;\t|]-?\d[\d.]*(?:[,;\t|]|$))/;

/** Rows such as `#ff0000,red` and `# of seats,4` are no comments. */
export function isComment(text: string, fitsTable: boolean): boolean {
  return text.startsWith("#") && (!fitsTable || PLAIN_COMMENT.test(text));
}
