import { explainNetwork, type Attempts } from "../retry.js";

/** What the errors of the client library may have. */
export interface ClientError extends NodeJS.ErrnoException {
  /** The name of a Kafka error code. */
  readonly apiId?: string;
  readonly canRetry?: boolean;
  readonly serverErrorMessage?: string | null;
  readonly errors?: readonly unknown[];
  readonly response?: unknown;
}

/** An error and all that it wraps, outermost first. */
function chainOf(error: unknown): ClientError[] {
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
  const has = (code: string): boolean => chain.some((each) => each.code === code);
  const refusals = chain.filter(({ apiId }) => apiId !== undefined);
  const refusal = refusals.find(({ canRetry }) => !canRetry) ?? refusals[0];
  if (refusal) {
    const message = (refusal.serverErrorMessage || refusal.message).replace(/\.$/, "");
    return { reason: `${message} (${refusal.apiId})`, isFinal: !refusal.canRetry };
  }
  if (has("PLT_KFK_UNSUPPORTED_COMPRESSION"))
    return { reason: "zstd needs Node 22.15 or later", isFinal: true };
  const { reason, isFinal } = explainNetwork(chain.at(-1) ?? new Error(String(error)));
  return { reason: reason.replace(/\.$/, ""), isFinal: isFinal || has("PLT_KFK_AUTHENTICATION") };
}
