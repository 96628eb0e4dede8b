import { explainNetwork, type Attempts } from "./retry.js";

/** What the errors of the client library may have. */
export interface ClientError extends NodeJS.ErrnoException {
  /** The name of a Kafka error code. */
  readonly apiId?: string;
  readonly canRetry?: boolean;
  readonly serverErrorMessage?: string | null;
  readonly errors?: readonly unknown[];
  readonly response?: unknown;
}

export class UnsupportedRequest extends Error {}

const NEEDED = "rowkiln needs the protocol of Kafka 2.7, and for a consumer group that of 3.0";

/** An error and all that it wraps, outermost first. */
export function chainOf(error: unknown): ClientError[] {
  if (!(error instanceof Error)) return [];
  return [error, ...[...((error as ClientError).errors ?? []), error.cause].flatMap(chainOf)];
}

export function codesOf(error: unknown): string[] {
  return chainOf(error).flatMap(({ apiId }) => apiId ?? []);
}

/** Gives the broker's response also when it holds errors, if they are all of these. */
export async function tolerating<Response>(
  request: Promise<Response>,
  ...codes: string[]
): Promise<Response> {
  try {
    return await request;
  } catch (error) {
    const { response } = error as ClientError;
    if (response === undefined || !codesOf(error).every((code) => codes.includes(code))) throw error;
    return response as Response;
  }
}

export function explainClientError(error: unknown): ReturnType<Attempts["explain"]> {
  const chain = chainOf(error);
  const cause: ClientError = chain.at(-1) ?? new Error(String(error));
  if (cause instanceof UnsupportedRequest || cause.apiId === "UNSUPPORTED_VERSION")
    return { reason: `${cause.message.replace(/\.$/, "")}; ${NEEDED}`, isFinal: true };
  const refusals = chain.filter(({ apiId }) => apiId !== undefined);
  const refusal = refusals.find(({ canRetry }) => !canRetry) ?? refusals[0];
  if (refusal) {
    const message = (refusal.serverErrorMessage || refusal.message).replace(/\.$/, "");
    return { reason: `${message} (${refusal.apiId})`, isFinal: !refusal.canRetry };
  }
  if (cause.code === "PLT_KFK_UNSUPPORTED_COMPRESSION")
    return { reason: "zstd needs Node 22.15 or later", isFinal: true };
  const { reason, isFinal } = explainNetwork(cause);
  return { reason: reason.replace(/\.$/, ""), isFinal: isFinal || cause.code === "PLT_KFK_AUTHENTICATION" };
}
