/** A small page for another site's iframe. It loads nothing and runs no script. */
import { html } from "hono/html";
import { darknessStep, nakedEyeLimitMag } from "../brightness/mod.ts";
import { htmlDocument, type Markup, STYLE } from "../report/html/markup.ts";
import { SCALE_BAR_STYLE, scaleBar } from "./scale-bar.ts";
import type { Trend } from "./schema.ts";
import { plusMinus, trendInWords } from "./words.ts";

const CARD_STYLE = `
body { box-sizing: border-box; height: 100vh; padding: 12px 14px; display: flex; flex-direction: column;
  border: 1px solid var(--rule); border-radius: 8px; font-size: 13px; line-height: 1.4; }
h1 { margin: 0; overflow: hidden; color: var(--soft); font: 600 13px/1.4 system-ui, sans-serif; text-overflow: ellipsis; white-space: nowrap; }
p { margin: 0; }
.sky { font: 600 19px/1.3 Georgia, serif; }
footer { margin-top: auto; display: flex; justify-content: space-between; gap: 1em; font-size: 11px; }
a { color: var(--first); white-space: nowrap; }
`;

function findings({ darkness: { brightness, brightnessError, nearV, reason }, trend }: Trend): Markup[] {
  if (brightness === null) return [html`<p class="sky">Not measured yet</p>`, html`<p>${reason}</p>`];
  const lines = [
    `${plusMinus(brightness, brightnessError!, 2)} mag/arcsec²${nearV ? " overhead" : ", with infrared"}`,
    `The eye sees stars to about magnitude ${nakedEyeLimitMag(brightness).toFixed(1)}`,
    ...trend.verdict === null ? [] : [`Light: ${trendInWords(trend).headline}`],
  ];
  return [
    html`<p class="sky">${darknessStep(brightness).sky}</p>`,
    scaleBar(brightness),
    ...lines.map((line) => html`<p>${line}</p>`),
  ];
}

/** `link` leads from the card to the station's record on the page. */
export function cardPage(name: string, record: Trend, link: string): string {
  const { nights, to } = record.darkness, title = `${record.simulated ? "Simulated: " : ""}${name}`;
  const basis = to === null ? "" : `${nights} dark night${nights === 1 ? "" : "s"} to ${to}`;
  return htmlDocument({
    title,
    style: STYLE + SCALE_BAR_STYLE + CARD_STYLE,
    main: [html`<h1>${title}</h1>`, ...findings(record)],
    footer: [html`<span>${basis}</span>`, html`<a href="${link}" target="_blank" rel="noopener">The whole record</a>`],
  });
}
