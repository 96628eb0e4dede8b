import { failValue } from "../row-error.js";
import { trimControls } from "../values/floating.js";

/** The parts of a URL, under the names that PARSE_URL takes. */
export type UrlParts = Readonly<Record<string, string | undefined>>;

const URL_SHAPE = /^(?:([a-zA-Z][a-zA-Z\d+.-]*):)?(?:\/\/([^/?#]*))?([^?#]*)(?:\?([^#]*))?(?:#([^]*))?$/;

/** As `java.net.URL` reads it: few checks, but only the protocols that Java can open. */
export function parseFlinkUrl(text: string): UrlParts | null {
  const [, scheme = "", AUTHORITY, PATH = "", QUERY, REF] = URL_SHAPE.exec(
    trimControls(text).replace(/^url:/i, ""),
  )!;
  const PROTOCOL = scheme.toLowerCase();
  if (!/^(?:https?|ftp|file|mailto|jrt|jmod)$/.test(PROTOCOL)) return null;
  const FILE = QUERY === undefined ? PATH : `${PATH}?${QUERY}`;
  if (AUTHORITY === undefined || AUTHORITY.split("@").length > 2)
    return { PROTOCOL, AUTHORITY, HOST: "", PATH, QUERY, REF, FILE };
  const server = /^(?:([^@]*)@)?(\[[\da-fA-F:.]+(?:%[^\]]+)?\]|(?!\[)[^:@]*)(?::(?:\+?\d{1,9}|-1)?)?$/.exec(
    AUTHORITY,
  );
  return server && { PROTOCOL, AUTHORITY, USERINFO: server[1], HOST: server[2], PATH, QUERY, REF, FILE };
}

const URI_FORBIDDEN = /[\p{Cc}\p{Z}"<>\\^`{|}]|%(?![\da-fA-F]{2})/u;
const URI_SERVER = /^(?:([^@[\]]*)@)?(\[[\da-f.]*:[\da-f:.]+\]|[a-z\d.-]+)(?::\d{0,9})?$/i;

function isUriHost(host: string): boolean {
  if (host.startsWith("[")) return true;
  if (/^\d+(?:\.\d+){3}$/.test(host)) return host.split(".").every((byte) => Number(byte) < 256);
  const labels = host.replace(/\.$/, "").split(".");
  return (
    labels.every((label) => /^[^-](?:.*[^-])?$/.test(label)) &&
    (labels.length === 1 || /^[a-z]/i.test(labels.at(-1)!))
  );
}

/** As `java.net.URI` reads it: any scheme or none, but only the characters of RFC 2396. */
export function parseSparkUrl(text: string): UrlParts | null {
  const [, PROTOCOL, authority, PATH = "", QUERY, REF] = URL_SHAPE.exec(text)!;
  if (URI_FORBIDDEN.test(text) || REF?.includes("#")) return null;
  if (authority === undefined && !PATH.startsWith("/")) {
    if (PROTOCOL !== undefined) return PATH === "" && QUERY === undefined ? null : { PROTOCOL, REF };
    if (/^[^/]*:/.test(PATH)) return null;
  }
  if (/[[\]]/.test(PATH) || (authority === "" && text.endsWith("//") && PATH === "")) return null;
  const found = URI_SERVER.exec(authority ?? "");
  const server = found && isUriHost(found[2]!) ? found : undefined;
  if (!server && /[[\]]/.test(authority ?? "")) return null;
  const FILE = QUERY === undefined ? PATH : `${PATH}?${QUERY}`;
  return {
    PROTOCOL,
    AUTHORITY: authority || undefined,
    USERINFO: server?.[1],
    HOST: server?.[2],
    PATH,
    QUERY,
    REF,
    FILE,
  };
}

export function requireUrl(parts: UrlParts | null, text: string, where: string): UrlParts {
  return parts ?? failValue(text, "URL", where);
}

/** A part of a URL, or with `key`, the first value of that key in its query. */
export function urlPart(parts: UrlParts | null, name: string, key?: string): string | null {
  const part = parts && Object.hasOwn(parts, name) ? parts[name] : undefined;
  if (part === undefined || key === undefined) return part ?? null;
  const at = name === "QUERY" ? `&${part}`.indexOf(`&${key}=`) : -1;
  return at < 0 ? null : part.slice(at + key.length + 1).split("&", 1)[0]!;
}
