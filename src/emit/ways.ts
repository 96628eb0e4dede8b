/** The ways into a module, among which `--exports` chooses. */
export const WAYS = ["rows", "bytes", "messages"] as const;

export type Way = (typeof WAYS)[number];

const FUNCTIONS: Readonly<Record<Way, readonly string[]>> = {
  rows: ["createProcessor", "run", "stream"],
  bytes: ["createByteProcessor", "createTransformStream", "streamBytes"],
  messages: ["decode", "encode"],
};

export const MODULE_FUNCTIONS: readonly string[] = Object.values(FUNCTIONS).flat();

export function isExportedBy(ways: readonly Way[], name: string): boolean {
  return ways.some((way) => FUNCTIONS[way].includes(name));
}

export function areWays(value: unknown): boolean {
  return Array.isArray(value) && value.length > 0 && value.every((each) => WAYS.includes(each as Way));
}
