import type { Html } from "./html.js";

export const STYLE: Html = {
  markup: `
:root { color-scheme: light dark; --page: #f4f2ee; --card: #fff; --ink: #23211f; --dim: #6b665f; --rule: #ddd8d0;
  --lit: #ffe49c; --keyword: #8a2f9e; --string: #116b3c; --good: #116b3c; --slow: #b3470c; }
@media (prefers-color-scheme: dark) { :root { --page: #181716; --card: #211f1e; --ink: #e8e4de; --dim: #a39d94;
  --rule: #393633; --lit: #5c4710; --keyword: #dc9cf0; --string: #86d6a6; --good: #86d6a6; --slow: #ffa873; } }
* { box-sizing: border-box; }
body { margin: 0; background: var(--page); color: var(--ink); font: 14px/1.45 system-ui, sans-serif; }
article { display: flex; flex-direction: column; gap: 12px; height: 100vh; min-height: 560px; padding: 14px 18px; }
header { display: flex; flex-wrap: wrap; gap: 4px 16px; align-items: baseline; }
h1 { margin: 0; font-size: 18px; }
h2 { margin: 0; padding: 8px 12px 4px; color: var(--dim); font-size: 12px; letter-spacing: .06em; text-transform: uppercase; }
header p, .none, .comment, summary { margin: 0; color: var(--dim); }
nav { margin-left: auto; } nav a { margin-left: 12px; color: inherit; }
section { display: flex; flex-direction: column; min-width: 0; min-height: 0; background: var(--card);
  border: 1px solid var(--rule); border-radius: 8px; }
.findings, .views { display: grid; gap: 12px; }
.findings { grid-auto-flow: column; grid-auto-columns: 1fr; }
.findings ul { max-height: 16vh; overflow: auto; margin: 0; padding: 0 12px 10px; list-style: none; }
.findings li + li { margin-top: 4px; }
.shared h2, .unbuilt h2 { color: var(--good); } .slow:has([data-topics]) h2 { color: var(--slow); }
.views { flex: 1; min-height: 0; grid-template-columns: 4fr 4fr 7fr; grid-template-rows: minmax(0, 1fr); }
.view { overflow: auto; padding: 4px 12px 12px; }
pre, code { margin: 0; font: 12.5px/1.55 ui-monospace, SFMono-Regular, Menlo, Consolas, monospace; }
.sql pre, .plan pre { white-space: pre-wrap; overflow-wrap: anywhere; }
.plan .view > pre { padding-left: 4ch; text-indent: -4ch; }
.keyword { color: var(--keyword); } .string { color: var(--string); }
.lit { background: var(--lit); }
summary, [data-topics]:not([data-topics=""]) { cursor: pointer; }
@media (max-width: 900px) { article { height: auto; } .view { max-height: 60vh; }
  .findings, .views { grid-auto-flow: row; grid-template: none / minmax(0, 1fr); } }
`,
};

/** A piece of a listing stands for its innermost topic, and a finding for all of its topics. */
export const SCRIPT: Html = {
  markup: `
for (const article of document.querySelectorAll("article")) {
  let pinned;
  const light = (target) => {
    const all = target?.dataset.topics.split(" ").filter(Boolean) ?? [];
    const topics = target?.matches("li") ? all : all.slice(-1);
    for (const piece of article.querySelectorAll(".lit")) piece.classList.remove("lit");
    for (const topic of topics)
      for (const piece of article.querySelectorAll('[data-topics~="' + topic + '"]')) piece.classList.add("lit");
    for (const view of article.querySelectorAll(".view")) {
      const { top, bottom, height } = view.getBoundingClientRect();
      const lit = [...view.querySelectorAll(".lit")].map((piece) => piece.getBoundingClientRect());
      if (lit.length > 0 && !lit.some((box) => box.top >= top && box.bottom <= bottom))
        view.scrollTop += lit[0].top - top - height / 4;
    }
  };
  const targetOf = (event) => event.target.closest("[data-topics]") ?? undefined;
  for (const type of ["mouseover", "focusin"])
    article.addEventListener(type, (event) => pinned || light(targetOf(event)));
  article.addEventListener("click", (event) => {
    if (event.target.closest("summary")) return;
    pinned = pinned === targetOf(event) ? undefined : targetOf(event);
    light(targetOf(event));
  });
}
`,
};
