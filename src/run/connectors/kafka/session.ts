import { randomUUID } from "node:crypto";
import type { AnyProcessor, Feedable } from "../../load.js";
import type { Sharing, Step } from "../../program.js";
import type { Run } from "../../run-state.js";
import type { Checkpoint, OpenSink, Pushes } from "../connector.js";
import { failCheckpoint, readCheckpoint, writeCheckpoint, type Checkpoint as Saved } from "./checkpoint.js";
import { openCluster } from "./client/cluster.js";
import { openGroup, type Group, type Membership } from "./client/group.js";
import { createOutputs } from "./sink/output.js";
import { rowPusher } from "./source/push-rows.js";
import { subscribe, type Subscription } from "./source/subscription.js";
import { sourceOf, type KafkaSource } from "./table.js";

const SAVE_INTERVAL_MS = 1000;
/** A large state is saved less often, so that saving takes at most this share of the time. */
const SAVING_SHARE = 0.1;
const IDLE_WAIT_MS = 200;

/** One statement's reading of Kafka. */
export async function openSession(step: Step, run: Run, openSink: OpenSink): Promise<Checkpoint> {
  const opened: { close(): unknown }[] = [];
  const close = async (): Promise<void> => void (await Promise.all(opened.map((each) => each.close())));
  try {
    return { ...(await startSession(step, run, openSink, (each) => (opened.push(each), each))), close };
  } catch (error) {
    await close();
    throw error;
  }
}

async function startSession(
  step: Step,
  run: Run,
  openSink: OpenSink,
  keep: <Open extends { close(): unknown }>(open: Open) => Open,
): Promise<Omit<Checkpoint, "close">> {
  const path = run.settings.checkpoint;
  const sources = step.inputs.flatMap(({ origin }) => sourceOf(origin) ?? []);
  // Beside an endless table, one that ends is read once. Its rows are then part of the state.
  const tracked = sources.filter(({ end }) => !end || step.inputs.length === 1).map(({ name }) => name);
  const saved = path === undefined ? undefined : readMatching(path, tracked);
  const sharing: Sharing =
    path === undefined
      ? step.sharing!
      : { isPossible: false, reason: "it keeps its offsets in a --checkpoint" };

  const groups = new Map<string, Group>();
  const tables = new Map<string, Subscription & { source: KafkaSource; group: Group | undefined }>();
  for (const source of sources.filter(({ name }) => !saved || tracked.includes(name))) {
    const cluster = keep(await openCluster(source.connection, run.streams));
    const key = JSON.stringify([source.connection.brokers, source.group?.id]);
    if (source.group && !groups.has(key))
      groups.set(key, keep(await openGroup(source, membershipOf(sharing), run.streams)));
    const group = groups.get(key);
    const terms = {
      group,
      isShared: sharing.isPossible && group !== undefined,
      saved: saved?.offsets[source.name],
    };
    tables.set(source.name, { ...(await subscribe(source, cluster, terms, run.streams)), source, group });
  }

  // Offsets that were committed without the state would make the next run's answers wrong.
  const saves = path !== undefined || (sharing.isPossible && groups.size > 0);
  const resumes = [...tables.values()].some((table) => table.resumes);
  const outputs = saves ? createOutputs(run, openSink, saved?.outputs ?? [], resumes) : undefined;
  const pusher = rowPusher(run.faults);
  const unread = new Set(
    saved ? [] : step.inputs.map(({ table }) => table).filter((table) => !tracked.includes(table)),
  );
  let processor: AnyProcessor;
  let savedOffsets: string | undefined;
  /** A LIMIT has left some of the rows that were taken unread. */
  let isCut = false;
  /** The end of the table sets the query's later passes off, and nothing can be added to the state after that. */
  let isSealed = false;
  let dueAt = 0;

  async function save(): Promise<void> {
    if (!outputs || unread.size > 0 || isCut || isSealed) return;
    const start = Date.now();
    const offsets = Object.fromEntries(tracked.map((name) => [name, tables.get(name)!.reader.positions()]));
    const text = JSON.stringify(offsets);
    if (text === savedOffsets && !outputs.hasGrown()) return;
    const checkpoint: Saved = {
      offsets,
      state: path === undefined ? undefined : processor.snapshot?.(),
      outputs: outputs.mark(),
    };
    if (!(await outputs.settle())) return;
    if (path !== undefined) writeCheckpoint(path, checkpoint);
    savedOffsets = text;
    for (const name of tracked)
      if ((await tables.get(name)!.group?.commit(offsets[name]!)) === false) savedOffsets = undefined;
    dueAt = Date.now() + Math.max(SAVE_INTERVAL_MS, (Date.now() - start) / SAVING_SHARE);
  }

  async function* read(table: string, feedable: Feedable): Pushes {
    const { reader, source, keepUp } = tables.get(table)!;
    const { format } = source.value;
    const skipsBroken = "badRows" in format && format.badRows !== undefined;
    while (!feedable.done()) {
      await keepUp(save);
      if (Date.now() >= dueAt) await save();
      if (reader.hasEnded()) {
        if (!tracked.includes(table)) return;
        await save();
        isSealed = true;
        return;
      }
      const isBusy =
        unread.size > 0 ||
        (!isCut && [...tables.values()].some((each) => each.reader.isBehind())) ||
        reader.isBehind();
      await reader.fill(isBusy ? 0 : Math.ceil(IDLE_WAIT_MS / tables.size));
      pusher.push(feedable, reader.take(), skipsBroken);
      isCut ||= feedable.done();
      yield;
    }
  }

  return {
    openSink: outputs?.open,
    save,
    restoring: (create) => (write, options) => {
      try {
        processor = create(write, { ...options, ...pusher.options, snapshot: saved?.state });
      } catch (error) {
        if ((error as Error).name !== "SnapshotError") throw error;
        failCheckpoint(
          path!,
          (error as Error).message.replace(/^./, (first) => first.toLowerCase()),
        );
      }
      if (saved && (saved.state === undefined) !== (processor.snapshot === undefined))
        failCheckpoint(path!, "it was made by another query");
      // A processor that is restored writes no header, and its sink expects one.
      if (saved?.state !== undefined) write(Buffer.from(step.header));
      return processor;
    },
    async *feed(table, feedable, usual) {
      if (saved && !tracked.includes(table)) return;
      // Release 0.1 saved once more after the last pass.
      if (saved && (step.passes?.length ?? 1) > 1 && feedable.done())
        failCheckpoint(
          path!,
          "it was saved after its query had ended, and can take no more messages; delete it",
        );
      yield* tables.has(table) ? read(table, feedable) : usual;
      unread.delete(table);
    },
  };
}

function readMatching(path: string, tables: readonly string[]): Saved | undefined {
  const saved = readCheckpoint(path);
  const names = Object.keys(saved?.offsets ?? {});
  if (saved && names.toSorted().join() !== tables.toSorted().join())
    failCheckpoint(path, `it was made by a query of ${names.map((name) => `\`${name}\``).join(" and ")}`);
  return saved;
}

function membershipOf(sharing: Sharing): Membership {
  return sharing.isPossible
    ? {
        protocol: `rowkiln-${sharing.name}`,
        refusal: "by another query or program, which would take a share of the rows",
      }
    : {
        protocol: `rowkiln-alone-${randomUUID()}`,
        refusal: `and this query can't be split between processes, since ${sharing.reason}`,
      };
}
