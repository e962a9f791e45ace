/** The charts and the table of a year's report. */
import { axisAround, axisFromZero, type Chart, drawChart } from "../report/html/chart.ts";
import { figure, type Markup, paragraph, table } from "../report/html/markup.ts";
import type { SkyComposite } from "../survey/schema.ts";
import { periodTitle } from "../survey/sky/words.ts";
import type { Period } from "./schema.ts";
import { measured } from "./words.ts";

/** Four of these, the table and the method fit on a sheet of A4 or Letter. */
const CHART_HEIGHT = 190;
const MONTH_AXIS: Chart["x"] = {
  label: "",
  from: 0.5,
  to: 12.5,
  ticks: [..."JFMAMJJASOND"].map((text, i) => ({ at: i + 1, text })),
};
const COMPASS_AXIS: Chart["x"] = {
  label: "",
  from: 0,
  to: 360,
  ticks: "N NE E SE S SW W NW N".split(" ").map((text, i) => ({ at: 45 * i, text })),
};

type Points = Chart["series"][number]["points"];

function byMonth(months: Period[], value: keyof Period, error?: keyof Period): Points {
  return months.map((month) => ({
    x: Number(month.period.slice(5)),
    y: month[value] as number | null,
    error: error && month[error] as number,
  }));
}

/** So that a second series does not hide the first. */
const aside = (points: Points, series: number): Points =>
  points.map((point) => ({ ...point, x: point.x - 0.2 * series }));

function chartOrReason(chart: Omit<Chart, "heightPx">, reason: string): Markup {
  return drawChart({ ...chart, heightPx: CHART_HEIGHT }, reason);
}

/** `earlier` are the months of the year before. */
export function reportCharts(months: Period[], earlier: Period[], sky: SkyComposite | null): Markup[] {
  const years = [months, earlier].filter((some, i) => i === 0 || some.some(({ brightness }) => brightness !== null));
  const darkness = years.map((some, i) => ({
    name: some[0].period.slice(0, 4),
    style: "marks" as const,
    points: aside(byMonth(some, "brightness", "relativeError"), i),
  }));
  const horizon = sky?.horizon.azimuthDeg.map((x, i) => ({ x, y: sky.horizon.brightness[i] })) ?? [];
  const hours = ([["Clear", "clearHours"], ["Watched", "observedHours"]] as const)
    .map(([name, key], i) => ({ name, style: "marks" as const, points: aside(byMonth(months, key), i) }));
  const extinction = byMonth(months, "extinction", "extinctionError");
  const brighterUp = (points: Points): Chart["y"] => {
    const { from, to } = axisAround("", points, 0.5);
    return { label: "mag/arcsec²", from: to, to: from };
  };
  return [
    chartOrReason(
      {
        title: "Dark sky overhead, brighter upwards",
        x: MONTH_AXIS,
        y: brighterUp(darkness.flatMap(({ points }) => points)),
        series: darkness,
      },
      "There was no clear night without the Moon.",
    ),
    chartOrReason(
      {
        title: "Glow near the horizon, brighter upwards",
        x: COMPASS_AXIS,
        y: brighterUp(horizon),
        series: [{ name: "Glow", style: "curve", points: horizon }],
      },
      "It was not measured, or the station keeps it private.",
    ),
    chartOrReason(
      {
        title: "Hours of night",
        x: MONTH_AXIS,
        y: axisFromZero("hours", months.map((month) => month.observedHours)),
        series: hours,
      },
      "No night was watched.",
    ),
    chartOrReason(
      {
        title: "Extinction",
        x: MONTH_AXIS,
        y: axisFromZero("mag/airmass", extinction.map(({ y, error }) => y && y + error!)),
        series: [{ name: "Extinction", style: "marks", points: extinction }],
      },
      "No frame had enough stars for it.",
    ),
  ];
}

export function monthTable(months: Period[], year: Period): Markup[] {
  const hasColour = year.blueMinusGreen !== null;
  const rows = [...months, year].map((one) => [
    one === year ? "Year" : periodTitle(one.period).slice(0, 3),
    one.nights,
    measured(one.brightness, one.brightnessError),
    ...hasColour ? [measured(one.blueMinusGreen, one.blueMinusGreenError)] : [],
    figure(one.clearHours, year.observedHours < 10 ? 1 : 0),
    measured(one.extinction, one.extinctionError),
  ]);
  const titles = [
    "Month",
    "Dark nights",
    "mag/arcsec²",
    ...hasColour ? ["Blue − green"] : [],
    "Clear hours",
    "Extinction",
  ];
  return [
    table("Month by month", titles, rows),
    ...hasColour || year.nights === 0
      ? []
      : [paragraph("The sky’s colour was not measured, so a change of lamps would go unseen.")],
  ];
}
