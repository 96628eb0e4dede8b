import { printable } from "./printable.js";

/** An error with a message for the user, and the exit status that goes with it. */
export class Failure extends Error {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

export function failUsage(message: string): never {
  throw new Failure(`error[usage]: ${message}`, 2);
}

export function badRow(message: string, file?: string, line?: number): Failure {
  const place = file !== undefined && line !== undefined ? `${file}:${line} ` : "";
  return new Failure(printable(`${place}error[bad-row]: ${message}`), 1);
}

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file or folder",
  EACCES: "permission is denied",
  EISDIR: "it is a folder",
  ENOTDIR: "part of the path is not a folder",
  EEXIST: "part of the path is not a folder",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file is larger than the system allows",
};

/** Runs a file operation, and turns its failure into a message such as "can't read x: it is a folder". */
export function attempt<Result>(what: string, operation: () => Result, status = 1): Result {
  try {
    return operation();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    throw new Failure(printable(`error[file]: can't ${what}: ${REASONS[code] ?? message}`), status);
  }
}
