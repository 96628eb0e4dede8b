import type { CompiledModule } from "../compile/modules.js";
import { HELPERS_MARK } from "../emit/assemble.js";
import type { Tracer } from "../emit/trace.js";
import { fileNameOf, type Source } from "../ir/source.js";
import { FINDING_TITLES, type Finding } from "./finding.js";
import { html, type Html } from "./html.js";
import { linkViews, type Links } from "./links.js";
import { listings, SYNTAX } from "./listing.js";
import type { Marked } from "./marks.js";
import { SCRIPT, STYLE } from "./page-assets.js";
import { printPlan } from "./print-plan.js";
import type { Difference } from "./run-plan.js";

export interface Explained {
  readonly module: CompiledModule;
  readonly inRun: Difference | undefined;
  readonly tracer: Tracer;
  readonly findings: readonly Finding[];
  /** What each rule did, a line each. */
  readonly fired: readonly string[];
}

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/** One page, which loads nothing, with a screen for each query. */
export function explanationPage(source: Source, queries: readonly Explained[]): string {
  const others = queries.map(({ module }, i) => html`<a href="#query${i}">${module.fileName}</a>`);
  const articles = queries.map((query, i) => {
    const links = linkViews(query.module, query.tracer);
    return html`<article id="query${i}">
      <header>
        <h1>${fileNameOf(source)} → ${query.module.fileName}</h1>
        <p>Point at anything to light up its counterparts. Click to keep them lit.</p>
        <nav>${queries.length > 1 ? others : []}</nav>
      </header>
      <div class="findings">${findingLists(query.findings, links)}</div>
      <div class="views">
        ${view("sql", "SQL", html`<pre>${listings({ text: source.text, marks: links.sql }, SYNTAX.sql)()}</pre>`)}
        ${view("plan", "Plan", html`${planInRun(query.inRun)} ${planListing(links.plan)} ${rulesThatFired(query.fired)}`)}
        ${view("code", "Code", codeListing(links.code))}
      </div>
    </article>`;
  });
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta http-equiv="Content-Security-Policy" content="${POLICY}" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${fileNameOf(source)}: rowkiln explain</title>
        <style>
          ${STYLE}
        </style>
      </head>
      <body>
        ${articles.length > 0 ? articles : html`<p>${fileNameOf(source)} has no query.</p>`}
        <script>
          ${SCRIPT};
        </script>
      </body>
    </html> `.markup;
}

function view(name: string, title: string, content: Html): Html {
  return html`<section class="${name}">
    <h2>${title}</h2>
    <div class="view" tabindex="0">${content}</div>
  </section>`;
}

function findingLists(findings: readonly Finding[], { topicOf }: Links): Html[] {
  return Object.entries(FINDING_TITLES).map(([kind, title]) => {
    const items = findings
      .filter((finding) => finding.kind === kind)
      .map(({ text, about }) => {
        return html`<li tabindex="0" data-topics="${[...new Set(about.map(topicOf))].join(" ")}">
          ${withCode(text)}
        </li>`;
      });
    const list = items.length > 0 ? items : html`<li class="none">None.</li>`;
    return html`<section class="${kind}">
      <h2>${title}</h2>
      <ul>
        ${list}
      </ul>
    </section>`;
  });
}

/** Each operator is a block, so that a long one wraps under its own indent. */
function planListing(plan: Marked): Html[] {
  const show = listings(plan, SYNTAX.plan);
  return [...plan.text.matchAll(/^( *).+/gm)].map(({ index, 0: line, 1: indent }) => {
    const text = show({ start: index + indent!.length, end: index + line.length });
    return html`<pre style="margin-left: ${indent!.length}ch">${text}</pre>`;
  });
}

function planInRun(difference: Difference | undefined): Html {
  if (!difference) return html``;
  const { query, reason } = difference;
  const own = query ? [html`<h3>run</h3>`, ...planListing({ text: printPlan(query), marks: [] })] : [];
  return html`${own}
    <h3>The module</h3>
    <p>${withCode(reason)}</p>`;
}

function withCode(text: string): (Html | string)[] {
  return text.split("`").map((part, i) => (i % 2 === 1 ? html`<code>${part}</code>` : part));
}

function rulesThatFired(fired: readonly string[]): Html {
  if (fired.length === 0) return html``;
  return html`<br />
    <details>
      <summary>Rules that fired</summary>
      <pre>${fired.join("\n\n")}</pre>
    </details>`;
}

/** The helpers are folded away. */
function codeListing(code: Marked): Html {
  const { text } = code;
  const end = text.lastIndexOf(`\n${HELPERS_MARK}`);
  const show = listings(code, SYNTAX.code);
  const own = html`<pre>${show({ start: 0, end })}</pre>`;
  const helpers = show({ start: end, end: text.length });
  return html`${own}
    <details>
      <summary>Helpers</summary>
      <pre>${helpers}</pre>
    </details>`;
}
