// The records of a web shop, in the forms that such data takes: CSV exports, JSON events and a text log.
import { seeded } from "./random.js";

const PRODUCTS = 50_000;
const list = (words) => words.split(" ");
const STORES = list("Oslo Porto Graz Zürich Lagos Quito Hanoi Austin Calgary Nagoya Adelaide Córdoba");
const CATEGORIES = list("audio books garden kitchen lighting office outdoor pets tools toys");
const NAMES = list("Amara bjorn Chen dalia Emeka farid Greta hiro Ines jonas Kavya liam");
const PROVIDERS = list("example.com Example.ORG mail.example.net POST.example inbox.test");
const REMARKS = list(
  "gift arrived late please wrap the box was broken refund asked for thanks quick delivery left at door très bien second order size too small call before noon",
);
const HOSTS = list("shop.example.com www.example.com m.example.com outlet.example.org");
const COUNTRIES = list("AT AU BR CA CH EC ES JP NG NO PT US VN");

const timeAt = (milliseconds) =>
  new Date(Date.UTC(2025, 0, 1) + milliseconds).toISOString().replace("T", " ");
const hundredths = (count) => (count / 100).toFixed(2);
const cell = (text) => (/^ | $|,/.test(text) ? `"${text}"` : text);

/** A year of sales to a tenth as many shoppers. One in fifty is of a product that the catalogue lacks. */
export function* sales(count) {
  const { below, among, skewed } = seeded(11);
  yield "id,sold_at,shopper,product,store,channel,quantity,price,discount,email,remark";
  for (let id = 1; id <= count; id++) {
    const shopper = skewed(count / 10);
    const email = `${NAMES[shopper % NAMES.length]}.${shopper}@${PROVIDERS[shopper % PROVIDERS.length]}`;
    const remark = Array.from({ length: 1 + below(6) }, () => among(REMARKS)).join(below(10) ? " " : ", ");
    yield [
      id,
      timeAt(((id - 1) / count) * 364 * 86_400_000 + below(3_600_000)).slice(0, 19),
      `S-${(1e6 + shopper * 7).toString(36)}`,
      below(50) ? skewed(PRODUCTS) : PRODUCTS + below(1000),
      among(STORES),
      among(["web", "web", "app", "till", "phone"]),
      1 + skewed(9),
      hundredths(99 + skewed(40_000)),
      hundredths(5 * skewed(8)),
      cell(below(8) ? email : ` ${email}  `),
      cell(remark),
    ].join();
  }
}

export function* products() {
  const { below, among } = seeded(12);
  yield "id,name,brand,category,grams";
  for (let place = 0; place < PRODUCTS; place++) {
    const [id, category] = [(place * 7919) % PRODUCTS, among(CATEGORIES)];
    yield [
      id,
      `${among(["Basic", "Compact", "Deluxe"])} ${category} set ${id}`,
      `Brand ${below(400)}`,
      category,
      20 + below(10_000),
    ].join();
  }
}

/** Twenty page views a second, a few seconds out of order, by 500 visitors at a time who come and go. */
export function* views(count) {
  const { below, among, skewed } = seeded(13);
  const visitor = () => `v${(2 ** 28 + 1021 * below(count / 10)).toString(16)}`;
  const present = Array.from({ length: 500 }, visitor);
  for (let id = 0; id < count; id++) {
    const seat = below(present.length);
    if (below(8) === 0) present[seat] = visitor();
    const search = below(3) ? "" : `?from=${among(["mail", "search", "advert"])}&page=${below(40)}`;
    yield JSON.stringify({
      seen_at: timeAt(50 * id + below(5000)).slice(0, 19),
      visitor: present[seat],
      url: `https://${among(HOSTS)}/${among(CATEGORIES)}/item-${skewed(500)}${search}`,
      ...(below(20) ? {} : { search: `"${among(REMARKS)}" ${among(CATEGORIES)}` }),
      device: {
        os: among(["Android", "iOS", "Windows", "macOS", "Linux"]),
        touch: below(2) === 0,
        width: 320 + 8 * below(200),
      },
      place: { country: among(COUNTRIES), city: among(STORES) },
      cart: Array.from({ length: skewed(6) }, () => ({ sku: `P${skewed(PRODUCTS)}`, units: 1 + skewed(5) })),
      load_ms: 20 + skewed(3000),
    });
  }
}

export function* serviceLog(count) {
  const { below, among, skewed } = seeded(14);
  const messages = [
    () => `INFO  [checkout-${below(16)}] order ${below(1e7)} accepted with ${1 + below(9)} items`,
    () =>
      `INFO  [http-${below(64)}] GET /${among(CATEGORIES)}/item-${skewed(500)} answered 200 in ${skewed(900)} ms`,
    () => `DEBUG [cache-${below(4)}] evicted ${below(5000)} entries of the ${among(CATEGORIES)} list`,
    () => `INFO  [stock-${below(8)}] ${among(STORES)} has ${below(300)} left of product ${skewed(PRODUCTS)}`,
    () =>
      `WARN  [payment-${below(8)}] call to 10.0.${below(256)}.${below(256)} timed out after ${1000 + below(9000)} ms, will retry`,
    () => `ERROR [mail-${below(2)}] no receipt sent to ${among(PROVIDERS)}: status ${500 + below(55)}`,
  ];
  for (let id = 0; id < count; id++)
    yield `${timeAt(37 * id).slice(0, 23)} ${messages[skewed(messages.length)]()}`;
}
