// What a cached program lacks: the values of --param, and the user's functions. Both are put in front of each step's
// code, so that they go wherever the code does.
import { resolve } from "node:path";
import { suggestAmong } from "../ir/suggest.js";
import { Failure, failUsage } from "./failure.js";
import { loadStep } from "./load.js";
import type { Step } from "./program.js";

export type ParameterTexts = Readonly<Record<string, string>>;

export function refuseUnknownParameters(steps: readonly Step[], texts: ParameterTexts): void {
  const known = [...new Set(steps.flatMap(({ parameters }) => parameters.map(({ name }) => name)))];
  const unknown = Object.keys(texts).find((name) => !known.includes(name));
  if (unknown === undefined) return;
  const hint = suggestAmong(unknown, known) ?? `for \${${unknown}}, use --define`;
  failUsage(`--param names \`${unknown}\`, but the script has no such parameter; ${hint}`);
}

/** Links the steps and tries each out, so that a bad value or file stops a script before any of it has run. */
export async function link(steps: readonly Step[], texts: ParameterTexts): Promise<Step[]> {
  const missing = steps
    .flatMap(({ parameters }) => parameters)
    .filter(({ name, isOptional }) => !isOptional && !Object.hasOwn(texts, name))
    .map(({ name, type }) => `--param ${name}=<${type}>`);
  if (missing.length > 0) failUsage(`the script needs ${[...new Set(missing)].join(" ")}`);

  const linked: Step[] = [];
  for (const step of steps) {
    const prelude = parametersCode(step, texts) + (await importsCode(step));
    linked.push(prelude === "" ? step : await tried(withPrelude(step, prelude)));
  }
  return linked;
}

function parametersCode({ parameters }: Step, texts: ParameterTexts): string {
  if (parameters.length === 0) return "";
  return `const PARAMETER_TEXTS = new Map(${JSON.stringify(Object.entries(texts))});\n`;
}

/** Its interop would put a proxy around every call. */
const LOADER_OPTIONS = { fsCache: false, moduleCache: false, interopDefault: false, tsconfigPaths: true };

async function importsCode({ imports, stages }: Step): Promise<string> {
  if (imports.length === 0) return "";
  if (stages) return (await import("./spark/bundle-functions.js")).bundledImports(imports);
  const paths = imports.map(({ path }) => JSON.stringify(resolve(path)));
  return [
    `const { createJiti: CreateLoader } = await importModule("jiti");`,
    `const LOADER = CreateLoader(${paths[0]}, ${JSON.stringify(LOADER_OPTIONS)});`,
    ...imports.map(({ alias }, i) => `const ${alias} = await LOADER.import(${paths[i]});`),
    "",
  ].join("\n");
}

function withPrelude(step: Step, prelude: string): Step {
  const stages = step.stages && {
    ...step.stages,
    modules: step.stages.modules.map((code) => prelude + code),
  };
  const inputs = step.inputs.map((input) => ({
    ...input,
    fileFilters: input.fileFilters?.map((code) => prelude + code),
  }));
  return { ...step, code: prelude + step.code, stages, inputs };
}

async function tried(step: Step): Promise<Step> {
  const create = await loadStep(step.code).catch((error: unknown) => {
    const files = step.imports.map(({ path }) => path).join(", ");
    const [reason] = (error instanceof Error ? error.message : String(error)).split("\n");
    throw new Failure(`error[invalid-function]: can't load ${files}: ${reason}`, 2);
  });
  try {
    create(() => {}, {});
  } catch (error) {
    if (error instanceof TypeError) failUsage(error.message);
    throw error;
  }
  return step;
}
