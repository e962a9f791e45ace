/** A site's darkness as a badge for other sites. */
import { html } from "hono/html";
import { darknessStep } from "../brightness/mod.ts";
import { stepColour } from "./scale-bar.ts";
import type { Trend } from "./schema.ts";
import { plusMinus } from "./words.ts";

/** Of Verdana at 11 px. Each text is fitted to its room, so another font does no harm. */
const LETTER_PX = 6.1;
const PADDING_PX = 7;
const HEIGHT_PX = 20;
const UNKNOWN_COLOUR = "#6b7280";

export function badgeSvg({ darkness: { brightness, brightnessError }, simulated }: Trend): string {
  const label = simulated ? "Simulated night sky" : "Night sky";
  const value = brightness === null
    ? "not measured yet"
    : `${darknessStep(brightness).name} · ${plusMinus(brightness, brightnessError!, 2)} mag/arcsec²`;
  const [left, right] = [label, value].map(({ length }) => Math.round(length * LETTER_PX) + 2 * PADDING_PX);
  const part = (text: string, x: number, width: number, colour: string) => [
    html`<rect x="${x}" width="${width}" height="${HEIGHT_PX}" fill="${colour}" />`,
    html`<text x="${x + PADDING_PX}" y="14" textLength="${
      width - 2 * PADDING_PX
    }" lengthAdjust="spacingAndGlyphs">${text}</text>`,
  ];
  const parts = [
    part(label, 0, left, "#4b5563"),
    part(value, left, right, brightness === null ? UNKNOWN_COLOUR : stepColour(brightness)),
  ];
  return `${html`
    <svg xmlns="http://www.w3.org/2000/svg" width="${left + right}" height="${HEIGHT_PX}" role="img"
      aria-label="${label}: ${value}">
      <title>${label}: ${value}</title>
      <clipPath id="corners">
        <rect width="${left + right}" height="${HEIGHT_PX}" rx="3" />
      </clipPath>
      <g clip-path="url(#corners)" fill="#fff" font-family="Verdana, DejaVu Sans, sans-serif" font-size="11">${parts}</g>
    </svg>
  `}`.trim();
}
