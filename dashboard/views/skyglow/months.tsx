/** The zones and the brightest light dome, month by month, so that a town's growth shows. */
import { useMemo } from "preact/hooks";
import { surveyPaths } from "../../../functions/api/survey-paths.ts";
import type { SkySummary } from "../../../lib/survey/schema.ts";
import { periodTitle, zoneName } from "../../../lib/survey/sky/words.ts";
import { Chart, Legend } from "../../components/chart.tsx";
import { Panel } from "../../components/panel.tsx";
import type { Plot } from "../../components/plot.ts";
import { type Column, Table } from "../../components/table.tsx";
import { DAY_MS, fixed, plusMinus } from "../../format.ts";
import { BRIGHTNESS, chartUnit } from "../../quantities.ts";
import { openLink, stationLink } from "../../router.ts";
import { zoneTitle } from "./zones.ts";

const TONES = ["main", "muted", "second"] as const;
const MARGIN_MS = 20 * DAY_MS;

const zoneValue = ({ brightness, error }: SkySummary["zones"][number]) =>
  brightness === null ? "Not measured" : `${fixed(brightness, 2)} ${plusMinus(error ?? 0, 2)}`;

function brightestDome({ domes }: SkySummary): string {
  if (!domes?.length) return domes ? "None" : "Not measured";
  return `${domes[0].direction}, ${fixed(domes[0].excessMag, 2)} ${plusMinus(domes[0].excessError, 2)} mag`;
}

export function Months({ stationId, skies }: { stationId: string; skies: SkySummary[] }) {
  const months = useMemo(
    () => skies.filter(({ period }) => period !== "all").sort((a, b) => a.period.localeCompare(b.period)),
    [skies],
  );
  const { zones } = skies[0], link = ({ period }: SkySummary) => stationLink(stationId, "skyglow", period);
  const plot = useMemo((): Plot => {
    const x = months.map(({ period }) => Date.parse(period));
    return {
      x,
      series: zones.map((_, i) => ({
        style: "line",
        tone: TONES[i],
        values: months.map((month) => month.zones[i].brightness),
        errors: months.map((month) => month.zones[i].error),
      })),
      xAxis: { timeZone: "UTC", leastStepMs: MARGIN_MS, range: [x[0] - MARGIN_MS, x.at(-1)! + MARGIN_MS] },
      yAxis: BRIGHTNESS,
    };
  }, [months]);
  const columns: Column<SkySummary>[] = [
    { title: "Month", cell: (month) => <a href={link(month)}>{periodTitle(month.period)}</a> },
    { title: "Frames", cell: ({ frames }) => frames.toLocaleString("en"), kind: "number wide" },
    ...zones.map((zone, i): Column<SkySummary> => ({
      title: zoneName(zone),
      cell: (month) => zoneValue(month.zones[i]),
      kind: i === 0 ? "number" : "number wide",
    })),
    { title: "Brightest dome", cell: brightestDome, kind: "number" },
  ];
  return (
    <Panel
      title="Month by month"
      unit={chartUnit(BRIGHTNESS)}
      downloads={[{ label: "JSON", href: surveyPaths.skies(stationId), fileName: `${stationId}-sky.json` }]}
      note="Airglow, snow and the season’s part of the Milky Way change a sky too: compare a month with the same month of other years."
    >
      {months.length > 1 && (
        <>
          <Chart
            label="The zones’ brightness by month; Enter opens the month"
            plot={plot}
            idleText="Click a month to open it."
            describe={(i) => [periodTitle(months[i].period), ...months[i].zones.map(zoneValue)].join(" · ")}
            onPick={(i) => openLink(link(months[i]))}
            heightPx={220}
          />
          <Legend entries={zones.map((zone, i) => ({ swatch: `series-${TONES[i]}`, label: zoneTitle(zone) }))} />
        </>
      )}
      <Table label="The sky by month" columns={columns} rows={[...months].reverse()} />
    </Panel>
  );
}
