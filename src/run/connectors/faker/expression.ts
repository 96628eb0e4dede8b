import { base, en, Faker } from "@faker-js/faker";
import { didYouMean } from "../../../ir/suggest.js";

export class TemplateError extends Error {
  constructor(
    message: string,
    readonly hint: string | undefined,
  ) {
    super(message);
  }
}

export function createFaker(seed: number | undefined): Faker {
  const faker = new Faker({ locale: [en, base] });
  if (seed !== undefined) faker.seed(seed);
  return faker;
}

type Generator = (faker: Faker, args: readonly string[]) => unknown;

const MILLISECONDS: Readonly<Record<string, number>> = {
  MILLISECONDS: 1,
  SECONDS: 1e3,
  MINUTES: 6e4,
  HOURS: 36e5,
  DAYS: 864e5,
};

/** `'atMost', ['atLeast',] 'UNIT'` from now, into the past or the future. */
function awayFromNow(direction: number): Generator {
  return (faker, args) => {
    const unit = MILLISECONDS[args.at(-1)?.toUpperCase() ?? ""];
    if (unit === undefined)
      throw new TemplateError("this needs an amount and a unit", "as in #{date.past '15','SECONDS'}");
    const distance = faker.number.int({
      min: args.length > 2 ? Number(args[1]) * unit : 0,
      max: Number(args[0]) * unit,
    });
    return new Date(Date.now() + direction * distance);
  };
}

/** The expressions of Java's Datafaker that have another name or other arguments in faker-js. */
const TRANSLATED: Readonly<Record<string, Generator>> = {
  "Internet.uuid": (faker) => faker.string.uuid(),
  "Internet.emailAddress": (faker) => faker.internet.email(),
  "Internet.ipV4Address": (faker) => faker.internet.ipv4(),
  "Internet.ipV6Address": (faker) => faker.internet.ipv6(),
  "Internet.macAddress": (faker) => faker.internet.mac(),
  "Internet.userAgentAny": (faker) => faker.internet.userAgent(),
  "Name.name": (faker) => faker.person.fullName(),
  "Name.username": (faker) => faker.internet.username(),
  "Address.cityName": (faker) => faker.location.city(),
  "Address.streetName": (faker) => faker.location.street(),
  "Address.fullAddress": ({ location }) =>
    `${location.streetAddress()}, ${location.city()}, ${location.state({ abbreviated: true })} ${location.zipCode()}`,
  "PhoneNumber.phoneNumber": (faker) => faker.phone.number(),
  "PhoneNumber.cellPhone": (faker) => faker.phone.number(),
  "Bool.bool": (faker) => faker.datatype.boolean(),
  "Number.randomDigit": (faker) => faker.number.int(9),
  "Number.numberBetween": (faker, [min, max]) =>
    faker.number.int({ min: Number(min), max: Math.max(Number(min), Number(max) - 1) }),
  "Number.randomDouble": (faker, [digits, min, max]) =>
    faker.number.float({ fractionDigits: Number(digits), min: Number(min), max: Number(max) }),
  "Options.option": (faker, options) => faker.helpers.arrayElement(options),
  "Date.past": awayFromNow(-1),
  "Date.future": awayFromNow(1),
  numerify: (faker, [pattern = ""]) => pattern.replaceAll("#", () => faker.string.numeric()),
  letterify: (faker, [pattern = ""]) =>
    pattern.replaceAll("?", () => faker.string.alpha({ casing: "lower" })),
  regexify(faker, [pattern = ""]) {
    // faker-js knows classes and counts, but not alternatives.
    const pick = (options: string): string => faker.helpers.arrayElement(options.split("|"));
    const chosen = pick(
      pattern.replace(/\(([^()]*)\)(?:\{1\})?(?![*+?{])/g, (_, options: string) => pick(options)),
    );
    if (/[()\\]/.test(chosen))
      throw new TemplateError(
        "regexify takes only classes, counts and plain alternatives",
        "as in '(GET|PUT) /[a-z]{4}'",
      );
    return faker.helpers.fromRegExp(chosen);
  },
};

const MODULE_ALIASES: Readonly<Record<string, string>> = { name: "person", address: "location" };

const folded = (name: string): string => name.replaceAll("_", "").toLowerCase();

/** Every `module.method` of faker-js. */
function nativeGenerators(faker: Faker): Map<string, Generator> {
  const modules = Object.entries(faker as unknown as Record<string, Record<string, unknown>>).filter(
    ([name]) => !/^_|definitions|helpers|core/i.test(name),
  );
  const methods = modules.flatMap(([module, members]) =>
    Object.entries(members).flatMap(([method, member]) =>
      typeof member === "function"
        ? [[`${module}.${method}`, () => (member as () => unknown)()] as const]
        : [],
    ),
  );
  return new Map(methods);
}

function findGenerator(name: string, args: readonly string[], faker: Faker): Generator {
  const translated = Object.keys(TRANSLATED).find((each) => folded(each) === folded(name));
  if (translated) return TRANSLATED[translated]!;
  const natives = nativeGenerators(faker);
  const wanted = folded(name).replace(/^\w+(?=\.)/, (module) =>
    Object.hasOwn(MODULE_ALIASES, module) ? MODULE_ALIASES[module]! : module,
  );
  const native = [...natives.keys()].find((each) => folded(each) === wanted);
  if (!native)
    throw new TemplateError(
      `faker has no \`${name}\``,
      didYouMean(wanted, [...Object.keys(TRANSLATED), ...natives.keys()]),
    );
  if (args.length > 0) throw new TemplateError(`\`${name}\` takes no arguments here`, "remove them");
  return natives.get(native)!;
}

/** Turns text with `#{Module.method 'argument'}` placeholders into a function that fills them. */
export function parseTemplate(template: string, faker: Faker): () => string {
  const parts = template.split(/#\{((?:[^'}]|'[^']*')*)\}/).map((part, i) => {
    if (i % 2 === 0) {
      if (part.includes("#{")) throw new TemplateError("a #{ is never closed", "add the }");
      return () => part;
    }
    const args = [...part.matchAll(/'([^']*)'/g)].map((match) => match[1]!);
    const generate = findGenerator(part.trim().split(/[\s']/)[0]!, args, faker);
    return () => {
      const value = generate(faker, args);
      return value instanceof Date ? value.toISOString().replace("T", " ").slice(0, -1) : String(value);
    };
  });
  return () => parts.map((part) => part()).join("");
}
