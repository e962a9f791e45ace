/** The long-run record: how dark the site is, how much of its light is ours, and whether that is changing. */
import type { StationDetail } from "../../functions/api/read.ts";
import { recordPaths } from "../../functions/api/record-paths.ts";
import type { Trend } from "../../functions/api/trend.ts";
import { darknessStep } from "../../lib/brightness/darkness-scale.ts";
import { artificialInWords, plusMinus, scaleInWords, type Statement, trendInWords } from "../../lib/record/words.ts";
import { REFRESH_MS, useJson } from "../api.ts";
import { Panel, ViewHeading } from "../components/panel.tsx";
import { Empty, Loaded } from "../components/states.tsx";
import { counted, shortDate } from "../format.ts";
import { BRIGHTNESS } from "../quantities.ts";
import { stationLink } from "../router.ts";
import type { ViewProps } from "../view.ts";
import { Embed } from "./darkness/embed.tsx";
import { MonthCharts } from "./darkness/month-charts.tsx";
import { Years } from "./darkness/years.tsx";
import { Domes } from "./skyglow/horizon.tsx";

function Findings({ stationId, record }: { stationId: string; record: Trend }) {
  const { brightness, brightnessError, nights, to } = record.darkness;
  const findings: Record<string, Statement> = {
    [`Darkness, ${BRIGHTNESS.unit}`]: {
      headline: plusMinus(brightness!, brightnessError!, 2),
      detail: `${darknessStep(brightness!).sky}, from ${counted(nights, "clear, moonless night")} up to ${
        shortDate(Date.parse(to!))
      }. A larger number is darker.`,
    },
    "Artificial light": artificialInWords(record.artificial),
    "Trend": trendInWords(record.trend),
  };
  return (
    <div class="stack">
      <dl class="readings strip findings">
        {Object.entries(findings).map(([title, { headline, detail }]) => (
          <div key={title} class="reading">
            <dt>{title}</dt>
            <dd class="figure value">{headline}</dd>
            <dd class="meaning">{detail}</dd>
          </div>
        ))}
      </dl>
      <p class="note">
        {scaleInWords(record)} <a href={stationLink(stationId, "meter")}>Beside a meter</a>
      </p>
    </div>
  );
}

function WholeRecord({ station: { id }, record }: { station: StationDetail; record: Trend }) {
  const isKnown = record.darkness.brightness !== null;
  return (
    <>
      <ViewHeading title="The record of darkness" />
      {isKnown
        ? (
          <>
            <Findings stationId={id} record={record} />
            <MonthCharts stationId={id} record={record} />
          </>
        )
        : (
          <Empty title="Not known yet">
            <p>{record.darkness.reason}</p>
          </Empty>
        )}
      {record.years.length > 0 && <Years stationId={id} years={record.years} />}
      <div class="halves">
        {isKnown && (
          <Panel title="Light domes" note={<a href={stationLink(id, "skyglow")}>See them on the map of the sky.</a>}>
            <Domes {...record} />
          </Panel>
        )}
        <Embed stationId={id} />
      </div>
    </>
  );
}

export function DarknessView({ station }: ViewProps) {
  const record = useJson<Trend>(recordPaths.trend(station.id), REFRESH_MS);
  return (
    <Loaded resource={record} what="the record">{(data) => <WholeRecord station={station} record={data} />}</Loaded>
  );
}
