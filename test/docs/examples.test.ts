// Follows a page as its reader would: its files are saved, and the commands of a `console` block are run and must print
// what the page shows.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { withScript } from "../../src/compile/front-end.js";
import { printPlan } from "../../src/explain/print-plan.js";
import { compile } from "../../src/index.js";
import { rewritePlan } from "../../src/ir/plan.js";
import { freePorts, startServer } from "../integration/servers.js";
import { folderWith } from "../support/cli.js";
import { blocksOf, PAGES } from "../support/pages.js";
import { shell, withPackages } from "../support/projects.js";

async function outputOf(command, path) {
  // curl may not be installed.
  const [, file, text, url] = /^curl --data-binary (?:@(\S+)|(\S+)) (\S+)$/.exec(command) ?? [];
  if (url) return (await fetch(url, { method: "POST", body: text ?? readFileSync(path(file)) })).text();
  // npx itself would take longer than most of the commands.
  const line = `cd '${path()}' && ${command.replaceAll("npx ", "node_modules/.bin/")}`;
  if (!line.endsWith(" &")) return shell(path(), "sh", "-c", `(${line}) 2>&1`);
  const server = startServer("sh", ["-c", line.slice(0, -2)], path("server.log"));
  onTestFinished(server.stop);
  await server.waitFor(/\n/);
  return server.log();
}

const newProject = () => withPackages(folderWith({ "package.json": '{ "type": "module" }' }));

async function follow(name, path) {
  const [port] = await freePorts(1);
  const page = readFileSync(name, "utf8").replaceAll(/\b3000\b/g, String(port));
  for (const { file, language, text } of blocksOf(page)) {
    if (language === "console") {
      for (const [, command, shown] of text.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm))
        expect((await outputOf(command, path)).trimEnd(), command).toBe(shown.trimEnd());
    } else if (file) {
      mkdirSync(dirname(path(file)), { recursive: true });
      writeFileSync(path(file), text);
    }
  }
}

const IN_ONE_PROJECT = ["docs/tutorial.md", "docs/recipes.md"];
const OTHERS = PAGES.filter(
  (name) => !IN_ONE_PROJECT.includes(name) && readFileSync(name, "utf8").includes("```console"),
);

// The Kafka consumer is only type-checked here. test/integration runs it against a broker.
test("the tutorial and the recipes print what they show, and give a Lambda that works", async () => {
  const path = newProject();
  for (const name of IN_ONE_PROJECT) await follow(name, path);
  const logEvents = ["level=warn", "START RequestId: 1", 'msg="a b" level=warn'].map((message) => ({
    message,
  }));
  const event = { awslogs: { data: gzipSync(JSON.stringify({ logEvents })).toString("base64") } };
  const call = `import("./dist/lambda.js").then(({ handler }) => handler(${JSON.stringify(event)}))`;
  const printed = shell(path(), "node", "-e", `${call}.then(JSON.stringify).then(console.log)`);
  expect(JSON.parse(printed)).toEqual([
    { level: "warn", n: 2 },
    { level: null, n: 1 },
  ]);
});

test.each(OTHERS)("the commands of %s print what it shows", (name) => follow(name, newProject()));

test("the logical plan in docs/architecture.md is the analyser's", async () => {
  const [{ file, text }, shown] = blocksOf(readFileSync("docs/architecture.md", "utf8"));
  const { result } = await withScript({ name: file, text }, {}, ({ queries: [{ query }] }) =>
    printPlan({ ...query, plan: rewritePlan(query.plan, (node) => ({ ...node, operator: node.kind })) }),
  );
  expect(shown.text).toBe(`${result}\n`);
});

test.each(["README.md", "docs/architecture.md"])("the code in %s is what its query becomes", async (name) => {
  const blocks = blocksOf(readFileSync(name, "utf8"));
  const [query, excerpt] = ["sql", "ts"].map((wanted) => blocks.find(({ language }) => language === wanted));
  const { files } = await compile(query.text, { name: query.file });
  const unindented = (code) => code.replaceAll(/^ +/gm, "");
  const code = unindented([...files.values()].join(""));
  expect(excerpt.text.split(/ *\/\/ \.\.\.\n/).filter((part) => !code.includes(unindented(part)))).toEqual(
    [],
  );
});
