// A development dependency that the sources import goes into dist/, and is not installed: node-sql-parser because one
// grammar of its 89 MB is used, and the others because each file that is loaded slows the start.
import { readdirSync, readFileSync } from "node:fs";
import type { Metafile } from "esbuild";

type Manifest = Record<"name" | "version" | "license", string> &
  Record<"dependencies" | "peerDependencies", object>;

const manifestIn = (folder: string): Manifest =>
  JSON.parse(readFileSync(`${folder}/package.json`, "utf8")) as Manifest;

export function installedPackages(): string[] {
  const { dependencies, peerDependencies } = manifestIn(".");
  return Object.keys({ ...dependencies, ...peerDependencies });
}

/** What the licences of the bundled packages ask to be shipped with a copy. */
export function licenceNotices({ inputs }: Metafile): string {
  const folders = Object.keys(inputs).flatMap(
    (path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? [],
  );
  const notices = [...new Set(folders)].sort().map((folder) => {
    const { name, version, license } = manifestIn(folder);
    const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each))!;
    return `${name} ${version} (${license})\n\n${readFileSync(`${folder}/${file}`, "utf8")}`;
  });
  return ["core.js and the files in chunks/ hold code from these packages.\n", ...notices].join(
    `\n${"-".repeat(80)}\n`,
  );
}
