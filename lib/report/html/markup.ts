/** The building blocks of the report's page. Every value put into `html` is escaped. */
import { html, raw } from "hono/html";
import { fixed } from "../../draw/mod.ts";
import type { Estimate } from "../../schema/camera.ts";

export type Markup = ReturnType<typeof html>;

/** A dash where the frames cannot support a figure. */
export function figure(value: number | null | undefined, decimals: number): string {
  return value === null || value === undefined || !Number.isFinite(value) ? "–" : fixed(value, decimals);
}

/** "0.185 ± 0.004", on one line. */
export function withError(estimate: Estimate | null, decimals: number): string {
  return estimate ? `${figure(estimate.value, decimals)}\u00a0±\u00a0${figure(estimate.error, decimals)}` : "–";
}

/** The first cell of a row is its heading. */
export function table(caption: string, titles: string[], rows: (string | number)[][]): Markup {
  const body = rows.map(([first, ...cells]) =>
    html`<tr><th scope="row">${first}</th>${cells.map((cell) => html`<td>${cell}</td>`)}</tr>`
  );
  const head = html`
    <thead>
      <tr>${titles.map((title) => html`<th scope="col">${title}</th>`)}</tr>
    </thead>
  `;
  const whole = html`<table><caption>${caption}</caption>${head}<tbody>${body}</tbody></table>`;
  return html`<div class="scroll" tabindex="0" role="group" aria-label="${caption}">${whole}</div>`;
}

export function paragraph(text: string): Markup {
  return html`<p>${text}</p>`;
}

export function section(title: string, ...parts: Markup[]): Markup {
  return html`<section><h2>${title}</h2>${parts}</section>`;
}

export function sideBySide(...charts: Markup[]): Markup {
  return html`<div class="charts">${charts}</div>`;
}

const CREDIT =
  "Made by Skygauge, after Yin, Yao, Qian, Liu, Chen and Zhai 2025, MNRAS 537, 617. Stars from Hipparcos (ESA).";

/** A whole page, which may load nothing and run no script. */
export function htmlDocument(
  { title, style, main, footer = [paragraph(CREDIT)] }: {
    title: string;
    style: string;
    main: Markup[];
    footer?: Markup[];
  },
): string {
  const head = [
    html`
      <meta charset="utf-8">
      <meta name="viewport" content="width=device-width, initial-scale=1">
    `,
    html`<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">`,
    html`<title>${title}</title>`,
    raw(`<style>${style}</style>`),
  ];
  return `<!doctype html>\n${html`
    <html lang="en">
      <head>${head}</head>
      <body>
        <main>${main}</main>
        <footer>${footer}</footer>
      </body>
    </html>
  `}\n`;
}

export const STYLE = `
:root { color-scheme: light dark; --paper: #fff; --ink: #1c2128; --soft: #56606b; --rule: #dde1e6;
  --first: #0b63b6; --second: #b84a00; }
@media screen and (prefers-color-scheme: dark) {
  :root { --paper: #12161c; --ink: #e4e8ee; --soft: #a3adba; --rule: #303843; --first: #6cb4f7; --second: #f5a25d; }
}
body { margin: 0 auto; padding: 1.5rem 1rem 4rem; max-width: 66rem; background: var(--paper); color: var(--ink);
  font: 1rem/1.5 system-ui, sans-serif; overflow-wrap: break-word; }
h1, h2 { font-family: Georgia, serif; font-weight: 600; line-height: 1.2; }
h2 { margin-top: 2.5rem; padding-top: 1rem; border-top: 1px solid var(--rule); }
p { max-width: 48rem; }
.notice { padding: .5rem .75rem; border-left: 4px solid var(--second); font-weight: 600; }
.charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 24rem), 1fr)); gap: 1rem 2rem; }
figure { margin: 0; break-inside: avoid; }
figcaption, caption { font-weight: 600; text-align: left; }
.key { margin-left: .75rem; font-weight: 400; white-space: nowrap; }
svg { display: block; width: 100%; font-size: 14px; }
svg text { fill: var(--soft); }
svg path { fill: none; stroke: currentColor; stroke-linecap: round; stroke-linejoin: round; }
.grid { color: var(--rule); } .first { color: var(--first); } .second { color: var(--second); }
.scroll { margin: 1rem 0; overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .25rem .75rem; border-bottom: 1px solid var(--rule); text-align: right; }
th:first-child { padding-left: 0; text-align: left; }
thead th { color: var(--soft); font-weight: 600; vertical-align: bottom; }
tbody th { font-weight: 400; }
footer { margin-top: 2.5rem; color: var(--soft); font-size: .875rem; }
summary { margin-top: 1rem; cursor: pointer; }
`;
