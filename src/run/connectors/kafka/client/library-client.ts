// On their own, the library's consumer and producer wait on a frozen bootstrap broker, and go on asking a leader or a
// coordinator that is dead. So they get their connections and metadata from a `Cluster`, through the methods that the
// library exports for that, and `Cluster.request` does the retrying.
import type { BaseOptions, Callback } from "@platformatic/kafka";
import type { Address } from "../table.js";
import type { Broker } from "./brokers.js";
import type { Cluster } from "./cluster.js";

interface Routes {
  readonly connect?: (address: Address | undefined) => Promise<Broker>;
  readonly send?: (broker: Broker, name: string, request: unknown[]) => Promise<unknown>;
}

export function libraryClient<Client extends object>(
  cluster: Cluster,
  create: (options: BaseOptions) => Client,
  { connect = cluster.connect, send = (broker, name, request) => broker.send(name, ...request) }: Routes = {},
): Client {
  const { kafka, connection } = cluster;

  function answer(promise: Promise<unknown>, callback: Callback<unknown>): void {
    promise.then(
      (result) => callback(null, result),
      // The library calls methods of its own errors.
      (cause: Error) =>
        callback(
          kafka.GenericError.isGenericError(cause) ? cause : new kafka.NetworkError(cause.message, { cause }),
        ),
    );
  }

  const base = { clientId: connection.clientId, bootstrapBrokers: [...connection.brokers], retries: 0 };
  return Object.assign(create(base), {
    [kafka.kGetBootstrapConnection]: (callback: Callback<unknown>) => answer(cluster.connectAny(), callback),
    [kafka.kGetConnection]: (address: Address | undefined, callback: Callback<unknown>) =>
      answer(connect(address), callback),
    [kafka.kMetadata]: ({ topics }: { topics: string[] }, callback: Callback<unknown>) =>
      answer(cluster.metadata(topics), callback),
    [kafka.kGetApi]: (name: string, callback: Callback<unknown>) =>
      callback(null, (broker: Broker, ...rest: unknown[]) =>
        answer(send(broker, name, rest.slice(0, -1)), rest.at(-1) as Callback<unknown>),
      ),
  });
}
