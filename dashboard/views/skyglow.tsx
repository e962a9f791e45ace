/** The station's sky without stars: `skyglow` for all months, `skyglow/YYYY-MM` for one. */
import { surveyPaths } from "../../functions/api/survey-paths.ts";
import type { SkyComposite, SkySummary } from "../../lib/survey/schema.ts";
import { periodTitle } from "../../lib/survey/sky/words.ts";
import { REFRESH_MS, useJson } from "../api.ts";
import { useBrightnessScale } from "../components/colour-bar.tsx";
import { Panel, ViewHeading } from "../components/panel.tsx";
import { Readings } from "../components/reading.tsx";
import { SkyMap } from "../components/sky-map.tsx";
import { Empty, Loaded } from "../components/states.tsx";
import { counted, sentence } from "../format.ts";
import { BRIGHTNESS } from "../quantities.ts";
import { openLink, stationLink } from "../router.ts";
import type { ViewProps } from "../view.ts";
import { Horizon } from "./skyglow/horizon.tsx";
import { Months } from "./skyglow/months.tsx";
import { zoneTitle } from "./skyglow/zones.ts";

function Zones({ zones }: Pick<SkySummary, "zones">) {
  const readings = zones.map((zone) => ({
    ...BRIGHTNESS,
    title: zoneTitle(zone),
    value: zone.brightness,
    error: zone.error,
    reason: "Too little of that sky was measured, or the station keeps it private.",
    explain: () =>
      zone.fromZenithDeg === 0
        ? "The sky overhead. A larger number is a darker sky."
        : `The ring of sky at altitudes of ${90 - zone.toZenithDeg}° to ${90 - zone.fromZenithDeg}°.`,
  }));
  return <Readings class="strip three" readings={readings} />;
}

function Composite({ stationId, sky }: { stationId: string; sky: SkyComposite }) {
  const [scale, scaleChoice] = useBrightnessScale(), { period } = sky, fileStem = `${stationId}-sky-${period}`;
  return (
    <>
      <Zones zones={sky.zones} />
      <div class="halves">
        <Panel
          title="Map"
          unit={`from ${counted(sky.frames, "clear, moonless frame")}`}
          downloads={[
            { label: "FITS", href: surveyPaths.skyFits(stationId, period), fileName: `${fileStem}.fits` },
            { label: "PNG", href: surveyPaths.skyPng(stationId, period), fileName: `${fileStem}.png` },
          ]}
          note="The 10th percentile of each direction’s light. Over many hours the Milky Way moves on and drops out, and the glow of towns stays."
        >
          <SkyMap
            label="Map of the sky without stars"
            map={sky.map}
            scale={scale}
            bearingsDeg={sky.domes?.map(({ azimuthDeg }) => azimuthDeg)}
          />
          <div class="controls">{scaleChoice}</div>
        </Panel>
        <Horizon sky={sky} fileStem={fileStem} />
      </div>
    </>
  );
}

export function SkyglowView({ station: { id }, segments: [period = "all"] }: ViewProps) {
  const skies = useJson<SkySummary[]>(surveyPaths.skies(id), REFRESH_MS);
  const listed = skies.data?.some((each) => each.period === period);
  const sky = useJson<SkyComposite>(listed ? surveyPaths.sky(id, period) : null, REFRESH_MS);
  return (
    <Loaded resource={skies} what="the sky’s months">
      {(all) =>
        all.length === 0
          ? (
            <Empty title="No clear, moonless frame yet">
              <p>The site’s own glow shows only with the Sun 18° down, the Moon set and the sky clear.</p>
            </Empty>
          )
          : (
            <>
              <ViewHeading title="The sky without stars">
                <select
                  aria-label="Month"
                  value={period}
                  onChange={(event) => openLink(stationLink(id, "skyglow", event.currentTarget.value))}
                >
                  {!listed && <option value={period}>Choose a month</option>}
                  {all.map(({ period }) => (
                    <option key={period} value={period}>{sentence(periodTitle(period)).slice(0, -1)}</option>
                  ))}
                </select>
              </ViewHeading>
              {listed
                ? <Loaded resource={sky} what="the map">{(data) => <Composite stationId={id} sky={data} />}</Loaded>
                : <Empty title="No clear, moonless frame in that month" />}
              <Months stationId={id} skies={all} />
            </>
          )}
    </Loaded>
  );
}
