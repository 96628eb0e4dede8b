import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { mayHoldSecret } from "../ir/secrets.js";
import { privateCacheFolder } from "../run/cache.js";

export interface History {
  /** The latest line first, as readline has them. */
  readonly lines: string[];
  save(lines: readonly string[]): void;
}

/** The lines typed in earlier shells. They are kept in the cache's folder, apart from any that may hold a password. */
export function openHistory(): History {
  const folder = privateCacheFolder();
  /** A shell works without its history. */
  function ifPossible<Result>(use: (path: string) => Result): Result | undefined {
    try {
      return folder === undefined ? undefined : use(join(folder, "shell-history"));
    } catch {
      return undefined;
    }
  }
  return {
    lines: ifPossible((path) => readFileSync(path, "utf8").split("\n").filter(Boolean)) ?? [],
    save(lines) {
      // An option's value may stand on the line after its name.
      const harmless = lines.filter((line, i) => !mayHoldSecret(`${lines[i + 1] ?? ""}\n${line}`));
      ifPossible((path) => writeFileSync(path, harmless.join("\n"), { mode: 0o600 }));
    },
  };
}
