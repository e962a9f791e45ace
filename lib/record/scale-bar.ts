/** The scale from city to pristine, with a site's place on it, for the card and the report. */
import { html } from "hono/html";
import { DARKNESS_STEPS, darknessStep, scalePosition } from "../brightness/mod.ts";
import type { Markup } from "../report/html/markup.ts";

/** From city to pristine. White text can be read on each. */
const STEP_COLOURS = ["#a8480f", "#8c5a2b", "#66606a", "#42557f", "#283b6b", "#121a38"];

export const stepColour = (brightness: number): string =>
  STEP_COLOURS[DARKNESS_STEPS.indexOf(darknessStep(brightness))];

export const SCALE_BAR_STYLE = `
.scale { position: relative; display: flex; gap: 1px; margin: .9em 0 .5em; print-color-adjust: exact; }
.scale span { flex: 1; min-width: 0; padding: .3em 0; color: #fff; font-size: .72em; text-align: center; white-space: nowrap; }
.scale i { position: absolute; top: -.6em; margin-left: -.4em; border: .4em solid transparent; border-top: .55em solid var(--ink); }
`;

export function scaleBar(brightness: number): Markup {
  const steps = DARKNESS_STEPS.map(({ name }, i) => html`<span style="background:${STEP_COLOURS[i]}">${name}</span>`);
  const mark = html`<i style="left:${(100 * scalePosition(brightness)).toFixed(1)}%"></i>`;
  const label = `On a scale from city to pristine: ${darknessStep(brightness).name}`;
  return html`<div class="scale" role="img" aria-label="${label}">${steps}${mark}</div>`;
}
