/** A year of a station's record as one page to print or cite. It loads nothing and runs no script. */
import { html } from "hono/html";
import { darknessStep, nakedEyeLimitMag } from "../brightness/mod.ts";
import { figure, htmlDocument, type Markup, paragraph, sideBySide, STYLE } from "../report/html/markup.ts";
import type { Site } from "../schema/common.ts";
import type { SkyComposite } from "../survey/schema.ts";
import { domeInWords } from "../survey/sky/words.ts";
import { artificialLight } from "./artificial.ts";
import type { RecordNight } from "./periods.ts";
import { monthTable, reportCharts } from "./report-figures.ts";
import { SCALE_BAR_STYLE, scaleBar } from "./scale-bar.ts";
import type { Period, Trend } from "./schema.ts";
import { artificialInWords, measured, scaleInWords, type Statement, trendInWords } from "./words.ts";

export interface YearReport {
  name: string;
  /** As the public may know it. */
  site: Site;
  positionHidden: boolean;
  /** Up to the end of the year, so that later nights do not change a report that has been cited. */
  record: Trend;
  /** Of that year; at least one. */
  nights: RecordNight[];
  sky: SkyComposite | null;
  downloads: { label: string; href: string }[];
}

const REPORT_STYLE = `
h1 { margin: 0; } h2 { margin: .8rem 0 .2rem; padding: 0; border: 0; font: 600 1rem/1.5 system-ui, sans-serif; }
p { margin: .3rem 0; } a { color: var(--first); }
.findings { display: grid; grid-template-columns: repeat(auto-fit, minmax(11rem, 1fr)); gap: .5rem 1.5rem; margin: .8rem 0 0; }
dt { color: var(--soft); font-weight: 600; } dd { margin: 0; } .headline { font: 600 1.35rem/1.4 Georgia, serif; }
.scale { margin: 1.2rem 0 .8rem; font-size: 1.2rem; }
.lower { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 26rem), 1fr)); gap: 0 2rem; }
.scroll { margin: .8rem 0 .3rem; } table { width: 100%; font-size: .85rem; } th, td { padding: .15rem .3rem; }
tbody tr:last-child > * { font-weight: 600; } footer { margin-top: .8rem; }
@page { margin: 10mm 12mm; }
@media print {
  html { font-size: 7.8pt; } body { max-width: none; padding: 0; line-height: 1.35; }
  .charts, .lower { grid-template-columns: 1fr 1fr; gap: .2rem 2rem; } .scroll { overflow: visible; }
}
`;

const METHOD =
  "An all-sky camera is calibrated on the stars in each frame. Darkness is the median over nights of the sky " +
  "within 10° of the zenith, stars excluded, with the Sun below −18°, the Moon down and the sky clear. Frames with the " +
  "Milky Way or the zodiacal light overhead are avoided, and what is left of them is allowed for. A clear hour has the Sun " +
  "below −12° and at most 20 % cloud. Artificial light is what exceeds 21.7 mag/arcsec², in units of 22.0.";
const ERRORS =
  "Errors are one standard deviation. That of a darkness includes the camera’s scale, which does not average " +
  "out; the chart’s bars leave the scale out. That of the trend includes the solar cycle, the seasons, dirt, ageing, and " +
  "changes of camera and of colour. A trend is given once 5 % a year would stand out. " +
  "Colours compare only within one camera.";

function place({ site: { latitudeDeg, longitudeDeg, elevationM }, positionHidden }: YearReport): string {
  const angle = (deg: number, letters: string): string =>
    `${Math.abs(deg).toFixed(positionHidden ? 0 : 3)}° ${letters[deg < 0 ? 1 : 0]}`;
  const height = elevationM === null ? "" : `, ${figure(elevationM, 0)} m`;
  return `${positionHidden ? "Near " : ""}${angle(latitudeDeg, "NS")}, ${angle(longitudeDeg, "EW")}${height}`;
}

function darknessInWords({ brightness, brightnessError, nights, reason }: Period): Statement {
  if (brightness === null) return { headline: "Not known", detail: reason! };
  const limitMag = nakedEyeLimitMag(brightness).toFixed(1), basis = `${nights} dark night${nights === 1 ? "" : "s"}`;
  return {
    headline: measured(brightness, brightnessError),
    detail: `${darknessStep(brightness).sky}, from ${basis}. The eye sees stars to about magnitude ${limitMag}.`,
  };
}

function clearInWords({ clearHours, observedHours }: Period): Statement {
  if (clearHours === null) {
    return { headline: "Not known", detail: "No frame of the night showed how much cloud there was." };
  }
  const hours = (count: number): string => figure(count, observedHours < 10 ? 1 : 0);
  return {
    headline: `${hours(clearHours)} hours`,
    detail: `Of ${hours(observedHours)} hours of night that were watched.`,
  };
}

function domesInWords(sky: SkyComposite | null): string {
  if (!sky?.domes) return `Not given: ${sky?.domesReason ?? "no clear, moonless frame has shown the horizon"}.`;
  return sky.domes.length === 0
    ? "None stands out near the horizon."
    : `${sky.domes.slice(0, 5).map(domeInWords).join("; ")}.`;
}

/** The chart shows the year before too. */
function camerasInWords({ cameras }: Trend, year: string): string {
  const changes = cameras.slice(1).map(({ from }) => from).filter((from) => from >= `${Number(year) - 1}`);
  if (changes.length === 0) return "";
  return ` The camera or its setting changed ${
    changes.length > 3 ? `${changes.length} times` : `by ${changes.join(", ")}`
  }.`;
}

function headed(title: string, ...content: (Markup | Markup[])[]): Markup {
  return html`<h2>${title}</h2>${content}`;
}

export function yearReportPage(report: YearReport): string {
  const { name, record, nights, sky, downloads } = report, year = record.years.at(-1)!;
  const monthsOf = (number: number): Period[] => record.months.filter(({ period }) => period.startsWith(`${number}-`));
  const months = monthsOf(Number(year.period)), title = `The night sky at ${name}, ${year.period}`;
  const findings = Object.entries({
    "Darkness, mag/arcsec²": darknessInWords(year),
    "Artificial light": artificialInWords(artificialLight(year)),
    "Trend": trendInWords(record.trend),
    "Clear sky": clearInWords(year),
  }).map(([label, { headline, detail }]) =>
    html`
      <div>
        <dt>${label}</dt>
        <dd class="headline">${headline}</dd>
        <dd>${detail}</dd>
      </div>
    `
  );
  const links = downloads.map(({ label, href }, i) =>
    html`${i > 0 ? " · " : ""}<a href="${href}" download>${label}</a>`
  );
  const left = [...monthTable(months, year), headed("Light domes", paragraph(domesInWords(sky)))];
  const right = [
    headed("Method", paragraph(METHOD)),
    headed(
      "Errors",
      paragraph(`${ERRORS} ${scaleInWords({ ...record, darkness: year })}${camerasInWords(record, year.period)}`),
    ),
    headed("Data", html`<p>${links}</p>`),
  ];
  const count = `${nights.length} night${nights.length === 1 ? "" : "s"}`;
  return htmlDocument({
    title,
    style: STYLE + SCALE_BAR_STYLE + REPORT_STYLE,
    main: [
      html`<h1>${title}</h1>`,
      paragraph(`${place(report)} · ${count}, from ${nights[0].night} to ${nights.at(-1)!.night}`),
      ...record.simulated ? [html`<p class="notice">Simulated data: this is not a real sky.</p>`] : [],
      html`<dl class="findings">${findings}</dl>`,
      ...year.brightness === null ? [] : [scaleBar(year.brightness)],
      sideBySide(...reportCharts(months, monthsOf(Number(year.period) - 1), sky)),
      html`
        <div class="lower">
          <div>${left}</div>
          <div>${right}</div>
        </div>
      `,
    ],
  });
}
