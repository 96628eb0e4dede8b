import { seeded } from "./random.js";

const WORDS =
  "basket browse product start signin payment account support news console download summary".split(" ");
const COUNTRIES = "AR AU BR CA CN DE ES FR GB IN IT JP KR MX NG NL PL SE US ZA".split(" ");

/** The same web events on every machine: 14 keys in a changing order, each missing one time in twenty. */
export function* events(count) {
  const { below, among } = seeded(20_240_229);
  const token = () => (2 ** 32 + below(2 ** 32)).toString(16).slice(1);
  for (let id = 1; id <= count; id++) {
    const pairs = [
      `level=${below(10) === 0 ? "error" : among(["info", "info", "debug", "warn"])}`,
      `user=u${below(200_000)}`,
      `country=${among(COUNTRIES)}`,
      `city=${among(below(50) === 0 ? ["Kraków", "Malmö", "大阪"] : ["Dublin", "Denver", "Accra", "Lyon", "Perth"])}`,
      `method=${among(["GET", "GET", "POST", "PUT"])}`,
      `path=/${among(WORDS)}/${among(WORDS)}/${below(10_000)}`,
      `status=${among([200, 200, 200, 201, 302, 403, 503])}`,
      `bytes=${below(1000)}`,
      `latency=${below(100_000) / 100}`,
      `os=${among(["ios", "android", "linux", "windows"])}`,
      `session=${token()}${token()}`,
      `user_agent=${among(["Mozilla/5.0 (Mac)", "Wget/1.21.4", "Go-http-client/2"])}`,
      `ref=https://example.com/?s=${among(WORDS)}`,
      `host=app-${below(64)}`,
    ];
    for (let i = pairs.length - 1; i > 0; i--) {
      const other = below(i + 1);
      [pairs[i], pairs[other]] = [pairs[other], pairs[i]];
    }
    const tags = Array.from({ length: 1 + below(7) }, () => among(WORDS)).join("-");
    yield { id, tags, attrs: pairs.filter(() => below(20) > 0).join(";") };
  }
}
