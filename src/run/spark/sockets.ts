import { once } from "node:events";
import { connect, type Server, type Socket } from "node:net";
import { sparkFailure } from "./submit.js";

const CONNECT_MS = 10_000;

/** Spark would try a standalone master for a minute, and then blame something else. */
export async function requireMaster(master: string): Promise<void> {
  if (!master.startsWith("spark://")) return;
  const attempts = master
    .slice("spark://".length)
    .split(",")
    .map(async (address) => {
      const { hostname, port } = new URL(`spark://${address}`);
      const socket = connect(Number(port), hostname.replace(/^\[|\]$/g, ""));
      await once(socket, "connect", { signal: AbortSignal.timeout(CONNECT_MS) }).finally(() =>
        socket.destroy(),
      );
    });
  await Promise.any(attempts).catch(() => {
    throw sparkFailure(`no master answers at ${master}; its web page shows its URL, as spark://HOST:PORT`);
  });
}

export interface Connection {
  readonly socket: Socket;
  /** The next `size` bytes, or undefined if the connection ends first. */
  take(size: number): Promise<Buffer | undefined>;
}

function connection(socket: Socket): Connection {
  const chunks = socket.on("error", () => {})[Symbol.asyncIterator]();
  let held = Buffer.alloc(0);
  return {
    socket,
    async take(size) {
      while (held.length < size) {
        const next = await chunks.next().catch(() => undefined);
        if (!next || next.done) return undefined;
        held = Buffer.concat([held, next.value as Buffer]);
      }
      const bytes = held.subarray(0, size);
      held = held.subarray(size);
      return bytes;
    },
  };
}

/** The first connection that knows the token. Other users of this machine can reach the port too. */
export function accept(server: Server, token: string): Promise<Connection> {
  return new Promise((resolve) =>
    server.on("connection", async (socket) => {
      const caller = connection(socket.unref());
      if ((await caller.take(token.length))?.toString() !== token) return void socket.destroy();
      socket.setNoDelay().ref();
      resolve(caller);
    }),
  );
}
