// node-sql-parser is 89 MB, of which one grammar is used. So that goes into dist/, and the package is not installed.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import type { Plugin } from "esbuild";

/** The second is imported by the first. */
const BUNDLED = ["node-sql-parser", "big-integer"];

const require = createRequire(resolve("package.json"));

export const bundlePackages: Plugin = {
  name: "bundle-packages",
  setup(build) {
    build.onResolve({ filter: new RegExp(`^(${BUNDLED.join("|")})(/|$)`) }, ({ path }) => ({
      path: require.resolve(path),
    }));
  },
};

/** What their licences ask to be shipped with a copy. */
export function licenceNotices(): string {
  const notices = BUNDLED.map((name) => {
    const { version, license, author } = require(`${name}/package.json`) as Record<string, string>;
    const text = readFileSync(require.resolve(`${name}/LICENSE`), "utf8");
    return `${name} ${version}, by ${author} (${license})\n\n${text}`;
  });
  return ["The files in chunks/ hold code from these packages.\n", ...notices].join(`\n${"-".repeat(80)}\n`);
}
