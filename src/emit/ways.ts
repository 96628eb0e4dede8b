/** The ways into a module, among which `--exports` chooses. */
export const WAYS = ["rows", "bytes", "messages"] as const;

export type Way = (typeof WAYS)[number];

export const WAYS_LABEL = `\`all\`, or a list of some of ${WAYS.join(", ")}`;

const FUNCTIONS: Readonly<Record<Way, readonly string[]>> = {
  rows: ["createProcessor", "run", "stream"],
  bytes: ["createByteProcessor", "createTransformStream", "streamBytes"],
  messages: ["decode", "encode"],
};

export const MODULE_FUNCTIONS: readonly string[] = Object.values(FUNCTIONS).flat();

export function isExportedBy(ways: readonly Way[], name: string): boolean {
  return ways.some((way) => FUNCTIONS[way].includes(name));
}

/** The ways that a list names, or a text with commas, in which `all` stands for each. Undefined for anything else. */
export function waysIn(given: unknown): Way[] | undefined {
  const words = [given].flat().flatMap((each) =>
    String(each)
      .split(",")
      .map((word) => word.trim()),
  );
  const isValid = words.length > 0 && words.every((word) => word === "all" || WAYS.includes(word as Way));
  return isValid ? WAYS.filter((way) => words.includes(way) || words.includes("all")) : undefined;
}
