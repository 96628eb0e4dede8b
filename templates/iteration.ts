import type { Processor, TableProcessor } from "./processor.js";
import { showGiven } from "./row-input.js";

/** An iterable, an async iterable such as a Node stream, or a web stream. */
export type Source<Item> =
  | Iterable<Item>
  | AsyncIterable<Item>
  | {
      getReader(): {
        read(): Promise<{ done: boolean; value?: Item | undefined }>;
        cancel(): Promise<void>;
        releaseLock(): void;
      };
    };

export interface Abortable {
  /** An `AbortSignal`. It closes the input, and has the generator throw its reason. */
  signal?:
    | {
        throwIfAborted(): void;
        addEventListener(type: "abort", listener: () => void): void;
        removeEventListener(type: "abort", listener: () => void): void;
      }
    | undefined;
}

interface SourceStep {
  readonly done?: boolean | undefined;
  readonly value?: unknown;
}

interface SourceReader {
  /** A promise must be this realm's, since `instanceof` tells it from a step. */
  readonly read: () => SourceStep | Promise<SourceStep>;
  /** `isBetweenReads` says that a read has been answered, and that none is under way. */
  readonly close: (isBetweenReads: boolean) => unknown;
}

function openSource(source: Source<unknown>, table: string): SourceReader {
  if (typeof source === "object" && source !== null) {
    if ("getReader" in source) {
      const reader = source.getReader();
      return {
        read: () => Promise.resolve(reader.read()),
        close: () => reader.cancel().finally(() => reader.releaseLock()),
      };
    }
    if (Symbol.asyncIterator in source) {
      const iterator = source[Symbol.asyncIterator]();
      function close(isBetweenReads: boolean): unknown {
        // Only between reads does a Node stream's iterator close it at once. Unlike `destroy`, that leaves an HTTP
        // request its socket, for the response.
        if (!isBetweenReads && "pipe" in source) (source as { destroy?(): void }).destroy?.();
        return iterator.return?.();
      }
      return { read: () => Promise.resolve(iterator.next()), close };
    }
    if (Symbol.iterator in source) {
      const iterator = source[Symbol.iterator]();
      return { read: () => iterator.next(), close: () => iterator.return?.() };
    }
  }
  const input = table ? `The input of the table ${table}` : "The input";
  throw new TypeError(`${input} must be an iterable or a stream, not ${showGiven(source)}`);
}

/** Reads a source one item at a time, without ever waiting for it. */
interface SourceCursor {
  /** The next step, or undefined while that is on its way. It stays the same until `advance`. */
  peek(): SourceStep | { readonly error: unknown } | undefined;
  /** Moves on to what is left of the item, or else to the next. */
  advance(rest: unknown): void;
  close(): Promise<void>;
}

function sourceCursor({ read, close }: SourceReader, onArrival: () => void): SourceCursor {
  let step: ReturnType<SourceCursor["peek"]>;
  let [isReading, hasArrived, isClosed] = [false, false, false];
  function arrive(arrived: typeof step): void {
    [step, isReading, hasArrived] = [arrived, false, true];
    onArrival();
  }
  return {
    peek() {
      if (step || isReading) return step;
      const next = read();
      if (!(next instanceof Promise)) return (step = next);
      isReading = true;
      next.then(arrive, (error: unknown) => arrive({ error }));
      return undefined;
    },
    advance: (rest) => void (step = rest === undefined ? undefined : { value: rest }),
    async close() {
      if (isClosed) return;
      isClosed = true;
      // An input that is given up has nothing more to say, and one that has stalled may never answer.
      const closing = (async () => await close(hasArrived && !isReading))().catch(() => {});
      if (!isReading) await closing;
    },
  };
}

/** Each table's source, in the groups that are read one after the other. */
export type SourceGroups = readonly (readonly (readonly [table: string, source: Source<unknown>])[])[];

/** What `streamResults` drives. `push` gives the part of an item that it has left for later, if any. */
export interface StreamTarget {
  push(table: string, item: unknown): unknown;
  end(table?: string): void;
  done(table: string): boolean;
}

/** Reads only while the consumer waits for a result. Of one group it takes whichever table has an item. */
export async function* streamResults<Row>(
  create: (emit: (row: Row) => void) => StreamTarget,
  groups: SourceGroups,
  { signal }: Abortable,
): AsyncGenerator<Row, void, undefined> {
  const results: Row[] = [];
  const cursors = new Map<string, SourceCursor>();
  let wake = (): void => {};
  const closeAll = (): Promise<unknown> => Promise.all([...cursors.values()].map((each) => each.close()));
  function abort(): void {
    void closeAll();
    wake();
  }
  function* takeResults(): Generator<Row> {
    for (const row of results.splice(0)) {
      signal?.throwIfAborted();
      yield row;
    }
  }
  try {
    for (const [table, source] of groups.flat())
      cursors.set(
        table,
        sourceCursor(openSource(source, table), () => wake()),
      );
    signal?.throwIfAborted();
    signal?.addEventListener("abort", abort);
    const target = create((row) => results.push(row));
    // A Node stream that fails before its first read would take the process down.
    for (const cursor of cursors.values()) cursor.peek();
    for (const open of groups.map((group) => group.map(([table]) => table))) {
      while (open.length > 0) {
        signal?.throwIfAborted();
        const table = open.find((each) => target.done(each) || cursors.get(each)!.peek());
        if (table === undefined) {
          await new Promise<void>((resolve) => (wake = resolve));
          continue;
        }
        const cursor = cursors.get(table)!;
        const step = target.done(table) ? { done: true } : cursor.peek()!;
        if ("error" in step) throw step.error;
        if (step.done) {
          open.splice(open.indexOf(table), 1);
          await cursor.close();
          target.end(table);
        } else cursor.advance(target.push(table, step.value));
        if (results.length > 0) for (const row of takeResults()) yield row;
      }
    }
  } catch (error) {
    // The rows before a bad one are results all the same.
    yield* takeResults();
    throw error;
  } finally {
    signal?.removeEventListener("abort", abort);
    await closeAll();
  }
}

/** The tables of each pass, with their sources. Without a join the caller's order counts, as it does in `run`. */
export function sourceGroups(tables: object, passes: readonly (readonly string[])[]): SourceGroups {
  const given = passes.length === 1 ? Object.keys(tables) : [];
  return passes.map((pass) =>
    [...pass]
      .sort((a, b) => given.indexOf(a) - given.indexOf(b))
      .map((table) => [table, (tables as Record<string, Source<unknown>>)[table]!]),
  );
}

export function streamRows<Item, Row, Given extends Abortable>(
  create: (emit: (row: Row) => void, options: Given) => Processor<Item>,
  rows: Source<Item>,
  options: Given,
): AsyncGenerator<Row, void, undefined> {
  function createTarget(emit: (row: Row) => void): StreamTarget {
    const processor = create(emit, options);
    return { ...processor, push: (_, row) => processor.push(row as Item) };
  }
  return streamResults(createTarget, [[["", rows]]], options);
}

export function streamTables<Items, Row, Given extends Abortable>(
  create: (emit: (row: Row) => void, options: Given) => TableProcessor<Items>,
  tables: object,
  options: Given,
  passes: readonly (readonly string[])[],
): AsyncGenerator<Row, void, undefined> {
  const createTarget = (emit: (row: Row) => void): StreamTarget => create(emit, options) as StreamTarget;
  return streamResults(createTarget, sourceGroups(tables, passes), options);
}
