// The connections to the brokers. Each opens by asking which versions its broker speaks, which also shows that it is alive.
import { isIP } from "node:net";
import type * as Library from "@platformatic/kafka";
import type { KafkaLibrary } from "../libraries.js";
import type { Address, Connection } from "../table.js";
import { explainClientError, UnsupportedRequest, type ClientError } from "./errors.js";
import { NoAnswer } from "./retry.js";
import { tlsOptions } from "./tls.js";

/** The requests that we send ourselves. All versions of one take the same arguments. */
interface Requests {
  Metadata: typeof Library.metadataV9.api.async;
  Fetch: typeof Library.fetchV12.api.async;
  FindCoordinator: typeof Library.findCoordinatorV4.api.async;
}

type ArgumentsOf<Request> = Request extends (socket: never, ...rest: infer Rest) => unknown ? Rest : never;

export interface Broker {
  /** Sends the newest version of a request that both sides speak. */
  send<Name extends keyof Requests>(
    name: Name,
    ...request: ArgumentsOf<Requests[Name]>
  ): ReturnType<Requests[Name]>;
  send(name: string, ...request: unknown[]): Promise<unknown>;
  isOpen(): boolean;
}

interface Brokers {
  connect(address: Address): Promise<Broker>;
  /** Whichever of these answers first, until its connection is closed. */
  connectAny(addresses: readonly Address[]): Promise<Broker>;
  hasAnswered(): boolean;
  /** Fails all that is under way. Later requests get new connections. */
  hangUp(): void;
  close(): void;
}

/** A later Fetch names topics by id, and the answer to a later Produce has tagged fields, which the library misreads. */
const NEWEST: Readonly<Record<string, number>> = { Fetch: 12, Produce: 9 };
/** `retrying` keeps the time, so the library must not. */
const NEVER_MS = 3_600_000;

export function openBrokers(kafka: KafkaLibrary, connection: Connection): Brokers {
  const { clientId, sasl, requestTimeoutMs } = connection;
  const tls = connection.tls && tlsOptions(connection.tls);
  const open = new Map<string, { socket: Library.Connection; broker: Promise<Broker> }>();
  let chosen: Broker | undefined;
  let hasAnswered = false;
  let isClosed = false;

  async function greet(socket: Library.Connection, { host, port }: Address): Promise<Broker> {
    const timer = setTimeout(() => socket.socket.destroy(new NoAnswer(requestTimeoutMs)), requestTimeoutMs);
    try {
      await socket.connect(host, port);
      const { apiKeys } = await kafka.apiVersionsV3.api.async(socket, "rowkiln", "1");
      async function send(name: string, ...request: unknown[]): Promise<unknown> {
        const api = negotiate(kafka, name, apiKeys);
        // Nothing may be sent while a SASL session is renewed.
        if (socket.status === "reauthenticating") await socket.ready();
        try {
          const response = await api.async(socket, ...request);
          hasAnswered = true;
          return response;
        } catch (error) {
          hasAnswered ||= (error as ClientError).response !== undefined;
          throw error;
        }
      }
      return { send: send as Broker["send"], isOpen: () => !socket.socket.destroyed };
    } catch (error) {
      socket.socket.destroy();
      throw socket.socket.errored ?? error;
    } finally {
      clearTimeout(timer);
    }
  }

  async function connect(address: Address): Promise<Broker> {
    if (isClosed) throw new Error("the connection is closed");
    const key = `${address.host}:${address.port}`;
    if (open.get(key)?.socket.socket.destroyed ?? true) {
      const socket = new kafka.Connection(clientId, {
        connectTimeout: Math.min(10_000, requestTimeoutMs),
        requestTimeout: NEVER_MS,
        // Only a host that has a name may be named in the TLS handshake.
        ...(tls && { tls, tlsServerName: isIP(address.host) === 0 }),
        ...(sasl && { sasl }),
      });
      // When the broker hangs up, the timer that renews a SASL session runs on until `close`, and keeps the process alive.
      socket.on("error", () => {}).once("close", () => socket.close(() => {}));
      open.set(key, { socket, broker: greet(socket, address) });
    }
    return open.get(key)!.broker;
  }

  function hangUp(): void {
    // Without an error, the library would go on waiting for a handshake.
    for (const { socket } of open.values()) socket.socket.destroy(new Error("the connection is closed"));
    open.clear();
  }

  return {
    connect,
    async connectAny(addresses) {
      if (chosen?.isOpen()) return chosen;
      try {
        return (chosen = await Promise.any(addresses.map(connect)));
      } catch (error) {
        const errors: unknown[] = (error as AggregateError).errors;
        throw errors.find((each) => explainClientError(each).isFinal) ?? errors[0];
      }
    },
    hasAnswered: () => hasAnswered,
    hangUp,
    close() {
      isClosed = true;
      hangUp();
    },
  };
}

type Api = Library.API<unknown[], unknown>;

function negotiate(
  kafka: KafkaLibrary,
  name: string,
  offers: readonly Library.apiVersionsV3.ApiVersionsResponseApi[],
): Api {
  const apis = kafka as unknown as Partial<Record<string, { api: Api }>>;
  const offer = offers.find((each) => each.name === name);
  if (!offer) throw new UnsupportedRequest(`the broker does not take ${name} requests`);
  const { minVersion, maxVersion } = offer;
  for (let version = Math.min(maxVersion, NEWEST[name] ?? Infinity); version >= minVersion; version--) {
    const found = apis[`${name[0]!.toLowerCase()}${name.slice(1)}V${version}`];
    if (found) return found.api;
  }
  throw new UnsupportedRequest(
    `the broker takes ${name} requests of versions ${minVersion} to ${maxVersion}, and the client has none of those`,
  );
}
