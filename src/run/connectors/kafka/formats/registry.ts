import { once } from "node:events";
import { request as httpRequest, type ClientRequest, type IncomingMessage } from "node:http";
import { request as httpsRequest } from "node:https";
import { text } from "node:stream/consumers";
import { explainNetwork, type Retry } from "../client/retry.js";
import { tlsOptions } from "../client/tls.js";
import { failKafka } from "../failure.js";
import type { Registry } from "../table.js";

export interface Registered {
  readonly text: string;
  /** The schemas that it refers to, each once and after those that it refers to in turn. */
  readonly references: readonly string[];
}

interface RegistryClient {
  /** Undefined if the registry has no schema of that id. */
  schema(id: number): Promise<Registered | undefined>;
  register(subject: string, schema: string): Promise<number>;
}

interface Reply {
  readonly schema?: unknown;
  readonly references?: readonly { name: string; subject: string; version: number }[] | null;
  readonly id?: unknown;
  readonly error_code?: number;
  readonly message?: string;
}

const MEDIA_TYPE = "application/vnd.schemaregistry.v1+json";
const SCHEMA_NOT_FOUND = 40403;

/** The calls of Confluent's REST API that the format needs. */
export function registryClient({ urls, authorization, tls }: Registry, retry: Retry): RegistryClient {
  const secure = tlsOptions(tls);
  let turn = 0;
  let hasAnswered = false;

  async function call(
    action: string,
    path: string,
    body: object | undefined,
    isWanted: (reply: Reply) => boolean,
  ): Promise<Reply> {
    const what = `${action} the schema registry at ${urls.join(", ")}`;
    let request: ClientRequest | undefined;
    function explain(error: unknown): ReturnType<typeof explainNetwork> {
      turn++;
      return explainNetwork(error as Error);
    }
    try {
      return await retry({ what, explain, hasAnswered: () => hasAnswered }, async () => {
        const url = urls[turn % urls.length]! + path;
        const headers = {
          accept: `${MEDIA_TYPE}, application/json`,
          "content-type": MEDIA_TYPE,
          ...(authorization && { authorization }),
        };
        const options = { method: body ? "POST" : "GET", headers, agent: false };
        request?.destroy();
        request = url.startsWith("https:")
          ? httpsRequest(url, { ...options, ...secure })
          : httpRequest(url, options);
        request.on("error", () => {}).end(JSON.stringify(body));
        const [response] = (await once(request, "response")) as [IncomingMessage];
        const reply = parseReply(await text(response));
        hasAnswered = true;
        if (isWanted(reply)) return reply;
        const status = response.statusCode!;
        const reason = `it answers ${status}, ${reply.message ?? (status < 300 ? "but not as a registry does" : response.statusMessage)}`;
        if (status >= 500 || status === 429) throw new Error(reason);
        return failKafka(
          `can't ${what}: ${reason}${status === 401 ? "; check 'avro-confluent.basic-auth.user-info'" : ""}`,
        );
      });
    } finally {
      request?.destroy();
    }
  }

  async function referencesOf({ references }: Reply, seen: Set<string>): Promise<string[]> {
    const texts: string[] = [];
    for (const { name, subject, version } of references ?? []) {
      if (seen.has(name)) continue;
      seen.add(name);
      const path = `/subjects/${encodeURIComponent(subject)}/versions/${version}?deleted=true`;
      const reply = await call(`get version ${version} of \`${subject}\` from`, path, undefined, hasSchema);
      texts.push(...(await referencesOf(reply, seen)), reply.schema as string);
    }
    return texts;
  }

  return {
    async schema(id) {
      const isWanted = (reply: Reply): boolean => hasSchema(reply) || reply.error_code === SCHEMA_NOT_FOUND;
      const reply = await call(`get the schema ${id} from`, `/schemas/ids/${id}`, undefined, isWanted);
      return hasSchema(reply)
        ? { text: reply.schema as string, references: await referencesOf(reply, new Set()) }
        : undefined;
    },
    async register(subject, schema) {
      const path = `/subjects/${encodeURIComponent(subject)}/versions`;
      return (
        await call(
          `register the subject \`${subject}\` with`,
          path,
          { schema },
          ({ id }) => typeof id === "number",
        )
      ).id as number;
    },
  };
}

function hasSchema({ schema }: Reply): boolean {
  return typeof schema === "string";
}

function parseReply(body: string): Reply {
  try {
    return (JSON.parse(body) as Reply | null) ?? {};
  } catch {
    return {};
  }
}
