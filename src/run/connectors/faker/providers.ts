// The expressions of Java's Datafaker that have another name or other arguments in faker-js.
import type { Faker } from "@faker-js/faker";
import RandExp from "randexp";

/** Checks an expression's arguments, and gives the function that draws its values. */
export type Provider = (faker: Faker, args: readonly string[]) => () => unknown;

export class TemplateError extends Error {
  constructor(
    message: string,
    readonly hint: string | undefined,
  ) {
    super(message);
  }
}

const plain =
  (draw: (faker: Faker, args: readonly string[]) => unknown): Provider =>
  (faker, args) =>
  () =>
    draw(faker, args);

/** For one whose arguments are all numbers. It takes them in any of these `counts`. */
const numeric =
  (counts: readonly number[], draw: (faker: Faker, ...numbers: number[]) => unknown): Provider =>
  (faker, args) => {
    const numbers = args.map((arg) => (arg.trim() === "" ? NaN : Number(arg)));
    if (!counts.includes(args.length) || numbers.some(Number.isNaN))
      throw new TemplateError(
        `this takes ${counts.join(" or ")} numbers`,
        "as in #{Number.numberBetween '1','10'}",
      );
    return () => draw(faker, ...numbers);
  };

const MILLISECONDS: Readonly<Record<string, number>> = {
  MILLISECONDS: 1,
  SECONDS: 1e3,
  MINUTES: 6e4,
  HOURS: 36e5,
  DAYS: 864e5,
};

/** `'atMost', ['atLeast',] 'UNIT'` from now, into the past or the future. */
function awayFromNow(direction: number, show: (date: Date) => unknown = (date) => date): Provider {
  return (faker, args) => {
    const unit = MILLISECONDS[args.at(-1)?.toUpperCase() ?? ""];
    if (unit === undefined)
      throw new TemplateError("this needs an amount and a unit", "as in #{date.past '15','SECONDS'}");
    const draw = numeric([1, 2], (_, most, least = 0) =>
      show(new Date(Date.now() + direction * faker.number.int({ min: least * unit, max: most * unit }))),
    );
    return draw(faker, args.slice(0, -1));
  };
}

const timeOfDay = (date: Date): string => date.toISOString().slice(11, -1);

const withDigits = (faker: Faker, pattern: string): string =>
  pattern.replaceAll("#", () => faker.string.numeric());
const withLetters = (faker: Faker, pattern: string, isUpper: string | undefined): string =>
  pattern.replaceAll("?", () => faker.string.alpha({ casing: isUpper === "true" ? "upper" : "lower" }));

const PRIVATE_NETWORKS = ["10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16"];
/** The first bytes of the networks that are private, or otherwise not for the internet. */
const RESERVED_ADDRESS = /^(0|10|100|127|169|172|192|198|203|22[4-9]|2[3-5]\d)\./;

function publicAddress(faker: Faker): string {
  const address = faker.internet.ipv4();
  return RESERVED_ADDRESS.test(address) ? publicAddress(faker) : address;
}

/** A name may list several spellings, parted by spaces. */
const BY_NAMES: Readonly<Record<string, Provider>> = {
  "Internet.uuid Internet.uuidv4": plain(({ string }) => string.uuid()),
  "Internet.emailAddress": plain(({ internet }) => internet.email()),
  "Internet.safeEmailAddress": plain(({ internet }) => internet.exampleEmail()),
  "Internet.ipV4Address": plain(({ internet }) => internet.ipv4()),
  "Internet.publicIpV4Address": plain(publicAddress),
  "Internet.privateIpV4Address": plain(({ internet, helpers }) =>
    internet.ipv4({ cidrBlock: helpers.arrayElement(PRIVATE_NETWORKS) }),
  ),
  "Internet.ipV4Cidr": plain(
    ({ internet, number }) => `${internet.ipv4()}/${number.int({ min: 1, max: 31 })}`,
  ),
  "Internet.ipV6Address": plain(({ internet }) => internet.ipv6()),
  "Internet.ipV6Cidr": plain(
    ({ internet, number }) => `${internet.ipv6()}/${number.int({ min: 1, max: 127 })}`,
  ),
  "Internet.macAddress": plain(({ internet }) => internet.mac()),
  "Internet.userAgentAny": plain(({ internet }) => internet.userAgent()),
  "Internet.slug": plain(({ lorem }) => lorem.slug(2)),
  "Name.name": plain(({ person }) => person.fullName()),
  "Name.username": plain(({ internet }) => internet.username()),
  "Address.cityName": plain(({ location }) => location.city()),
  "Address.streetName": plain(({ location }) => location.street()),
  "Address.streetAddressNumber": plain(({ location }) => location.buildingNumber()),
  "Address.postcode": plain(({ location }) => location.zipCode()),
  "Address.stateAbbr": plain(({ location }) => location.state({ abbreviated: true })),
  "Address.fullAddress": plain(
    ({ location }) =>
      `${location.streetAddress()}, ${location.city()}, ${location.state({ abbreviated: true })} ${location.zipCode()}`,
  ),
  "Country.name": plain(({ location }) => location.country()),
  "Country.countryCode2": plain(({ location }) => location.countryCode("alpha-2")),
  "Country.countryCode3": plain(({ location }) => location.countryCode("alpha-3")),
  "Currency.code Money.currencyCode": plain(({ finance }) => finance.currencyCode()),
  "Currency.name Money.currency": plain(({ finance }) => finance.currencyName()),
  "PhoneNumber.phoneNumber PhoneNumber.cellPhone": plain(({ phone }) => phone.number()),
  "Bool.bool": plain(({ datatype }) => datatype.boolean()),
  "Number.randomDigit Number.digit": plain(({ number }) => number.int(9)),
  "Number.randomDigitNotZero": plain(({ number }) => number.int({ min: 1, max: 9 })),
  "Number.digits": numeric([1], ({ string }, count) => string.numeric(count)),
  "Number.numberBetween": numeric([2], ({ number }, min, max) =>
    number.int({ min, max: Math.max(min, max - 1) }),
  ),
  "Number.randomDouble": numeric([3], ({ number }, fractionDigits, min, max) =>
    number.float({ fractionDigits, min, max }),
  ),
  "Options.option": plain(({ helpers }, options) => helpers.arrayElement(options)),
  "Date.past TimeAndDate.past": awayFromNow(-1),
  "Date.future TimeAndDate.future": awayFromNow(1),
  "Time.past": awayFromNow(-1, timeOfDay),
  "Time.future": awayFromNow(1, timeOfDay),
  "Date.birthday TimeAndDate.birthday": numeric([0, 2], ({ date }, min = 18, max = 65) =>
    date.birthdate({ mode: "age", min, max }),
  ),
  numerify: plain((faker, [pattern = ""]) => withDigits(faker, pattern)),
  letterify: plain((faker, [pattern = "", isUpper]) => withLetters(faker, pattern, isUpper)),
  bothify: plain((faker, [pattern = "", isUpper]) => withLetters(faker, withDigits(faker, pattern), isUpper)),
  regexify(faker, [pattern = ""]) {
    const texts = new RandExp(new RegExp(pattern));
    texts.randInt = (min, max) => faker.number.int({ min, max });
    return () => texts.gen();
  },
};

export const PROVIDERS: ReadonlyMap<string, Provider> = new Map(
  Object.entries(BY_NAMES).flatMap(([names, provider]) =>
    names.split(" ").map((name) => [name, provider] as const),
  ),
);
