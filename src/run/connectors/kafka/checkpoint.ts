import { createHash } from "node:crypto";
import {
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import { attempt, Failure } from "../../failure.js";
import type { Position } from "./message.js";

/** What a run has read, what it remembers of that, and what it has written, all at one moment. */
export interface Checkpoint {
  /** For each table, the next offset of each partition. */
  readonly offsets: Readonly<Record<string, readonly Position[]>>;
  /** The processor's snapshot, which has a version of its own. */
  readonly state?: string | undefined;
  /** One for each sink of the statement, or of the statement set. */
  readonly outputs: readonly OutputMark[];
}

export interface OutputMark {
  readonly file?: FileMark | undefined;
  /** For each key of an upsert-kafka sink, the rows that hold it. */
  readonly upserts?: readonly (readonly [key: string, rows: readonly string[]])[] | undefined;
}

export interface FileMark {
  /** The path of the --output or the table, which for a folder is not that of the file. */
  readonly destination: string;
  readonly path: string;
  readonly length: number;
}

const KIND = "rowkiln-kafka-checkpoint";
/** Users keep these files, so every version must go on opening. */
const VERSION = 1;

export function failCheckpoint(path: string, problem: string): never {
  throw new Failure(`error[checkpoint]: can't go on from ${path}: ${problem}`, 1);
}

export function readCheckpoint(path: string): Checkpoint | undefined {
  if (!existsSync(path)) return undefined;
  const text = attempt(`read ${path}`, () => readFileSync(path, "utf8"));
  const [head, version, checksum] = new RegExp(`^${KIND} (\\d+)(?: (\\w+))?\\n?`).exec(text) ?? [];
  if (head === undefined) failCheckpoint(path, "it is not a checkpoint");
  if (Number(version) !== VERSION)
    failCheckpoint(path, `it has version ${version}, which needs a newer rowkiln`);
  const body = text.slice(head.length).trim();
  if (checksum !== checksumOf(body)) failCheckpoint(path, "it is damaged or cut short");
  return JSON.parse(body) as Checkpoint;
}

/** The file is replaced in one step, so a kill at any moment leaves the old checkpoint or the new one. */
export function writeCheckpoint(path: string, checkpoint: Checkpoint): void {
  const body = JSON.stringify(checkpoint);
  const draft = `${path}.tmp`;
  attempt(`write ${path}`, () => {
    mkdirSync(dirname(path), { recursive: true });
    const file = openSync(draft, "w", 0o600);
    try {
      writeFileSync(file, `${KIND} ${VERSION} ${checksumOf(body)}\n${body}\n`);
      fsyncSync(file);
    } finally {
      closeSync(file);
    }
    renameSync(draft, path);
  });
}

function checksumOf(body: string): string {
  return createHash("sha256").update(body).digest("hex").slice(0, 16);
}
