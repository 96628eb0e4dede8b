import { readFileSync } from "node:fs";
import { createSecureContext, type ConnectionOptions } from "node:tls";
import { attempt } from "../../../failure.js";
import { failKafka } from "../failure.js";
import type { Secret, Tls } from "../table.js";

export function tlsOptions(tls: Tls): ConnectionOptions {
  const [ca, cert, key, pfx] = [tls.authorities, tls.certificate, tls.key, tls.pkcs12].map(
    (secret) => secret && read(secret),
  );
  try {
    return {
      secureContext: createSecureContext({ ca, cert, key, pfx, passphrase: tls.passphrase }),
      ...(!tls.checksHostName && { checkServerIdentity: () => undefined }),
    };
  } catch (error) {
    return failKafka(`can't use the TLS keystore or its password: ${(error as Error).message}`);
  }
}

/** Java lets PEM in a property stand on one line. OpenSSL needs the line breaks. */
function read(secret: Secret): Buffer {
  if ("path" in secret) return attempt(`read ${secret.path}`, () => readFileSync(secret.path));
  return Buffer.from(
    secret.text.replace(
      /(-----BEGIN [^-]+-----)([^-]*)(-----END [^-]+-----)\s*/g,
      (_, begin: string, body: string, end: string) =>
        `${begin}\n${body.replace(/\s/g, "").replace(/.{1,64}/g, "$&\n")}${end}\n`,
    ),
  );
}
