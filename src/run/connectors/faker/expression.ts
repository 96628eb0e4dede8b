import { base, en, Faker } from "@faker-js/faker";
import { distance } from "fastest-levenshtein";
import { didYouMean } from "../../../ir/suggest.js";
import { PROVIDERS, TemplateError, type Provider } from "./providers.js";

export function createFaker(seed: number | number[] | undefined): Faker {
  const faker = new Faker({ locale: [en, base] });
  if (seed !== undefined) faker.seed(seed);
  return faker;
}

const MODULE_ALIASES: Readonly<Record<string, string>> = { name: "person", address: "location" };

const folded = (name: string): string => name.replaceAll("_", "").toLowerCase();

/** Every `module.method` of faker-js. */
function nativeProviders(faker: Faker): Map<string, Provider> {
  const modules = Object.entries(faker as unknown as Record<string, Record<string, unknown>>).filter(
    ([name]) => !/^_|definitions|helpers|core/i.test(name),
  );
  const methods = modules.flatMap(([module, members]) =>
    Object.entries(members).flatMap(([method, member]) =>
      typeof member === "function" ? [[`${module}.${method}`, () => member as () => unknown] as const] : [],
    ),
  );
  return new Map(methods);
}

export const POOL_SIZE = 20;

/** Stands in for data that only Datafaker has. The values follow from the name alone, so tables that use it can be joined. */
function pooled(name: string): Provider {
  const { word } = createFaker([...Buffer.from(folded(name))]);
  const pool = new Set<string>();
  while (pool.size < POOL_SIZE)
    pool.add(`${word.adjective()} ${word.noun()}`.replace(/\b\w/g, (first) => first.toUpperCase()));
  const values = [...pool];
  return ({ helpers }) =>
    () =>
      helpers.arrayElement(values);
}

/** Undefined for a `provider.method` that is neither known nor a likely typo. */
function findProvider(name: string, args: readonly string[], faker: Faker): Provider | undefined {
  const translated = [...PROVIDERS.keys()].find((each) => folded(each) === folded(name));
  if (translated) return PROVIDERS.get(translated);
  const natives = nativeProviders(faker);
  const wanted = folded(name).replace(/^\w+(?=\.)/, (module) =>
    Object.hasOwn(MODULE_ALIASES, module) ? MODULE_ALIASES[module]! : module,
  );
  const native = [...natives.keys()].find((each) => folded(each) === wanted);
  if (native && args.length > 0)
    throw new TemplateError(`\`${name}\` takes no arguments here`, "remove them");
  if (native) return natives.get(native);
  const known = [...PROVIDERS.keys(), ...natives.keys()];
  const near = known.filter((each) =>
    [wanted, folded(name)].some((spelled) => distance(spelled, folded(each)) <= 2),
  );
  if (near.length === 0 && args.length === 0 && /^\w+\.\w+$/.test(name)) return undefined;
  throw new TemplateError(`faker has no \`${name}\``, didYouMean(wanted, near.length > 0 ? near : known));
}

/** Turns text with `#{Module.method 'argument'}` placeholders into a function that fills them. */
export function parseTemplate(
  template: string,
  faker: Faker,
  onPooled?: (name: string) => void,
): () => string {
  const parts = template.split(/#\{((?:[^'}]|'[^']*')*)\}/).map((part, i) => {
    if (i % 2 === 0) {
      if (part.includes("#{")) throw new TemplateError("a #{ is never closed", "add the }");
      return () => part;
    }
    const args = [...part.matchAll(/'([^']*)'/g)].map((match) => match[1]!);
    const name = part.trim().split(/[\s']/)[0]!;
    const provider = findProvider(name, args, faker);
    if (!provider) onPooled?.(name);
    const draw = (provider ?? pooled(name))(faker, args);
    return () => {
      const value = draw();
      return value instanceof Date ? value.toISOString().replace("T", " ").slice(0, -1) : String(value);
    };
  });
  return () => parts.map((part) => part()).join("");
}
