/** The whole sky from many frames, with the variables marked. */
import { useMemo, useState } from "preact/hooks";
import { surveyPaths } from "../../functions/api/survey-paths.ts";
import { graticule, isMarked, MARKED_IN_WORDS } from "../../lib/survey/panorama/marks.ts";
import { toMollweide } from "../../lib/survey/panorama/mollweide.ts";
import type { Panorama, VariableEntry } from "../../lib/survey/schema.ts";
import { fullName } from "../../lib/survey/variables/names.ts";
import { REFRESH_MS, useJson } from "../api.ts";
import { Panel, ViewHeading } from "../components/panel.tsx";
import { Empty, Loaded } from "../components/states.tsx";
import { Switches } from "../components/switches.tsx";
import { counted } from "../format.ts";
import { stationLink } from "../router.ts";
import type { ViewProps } from "../view.ts";
import { kindOf, rangeOf } from "./variables/words.ts";

/** The overlay's own units. */
const WIDTH = 1200, HEIGHT = 600;
const LAYERS = [["grid", "Grid"], ["variables", "Variables"], ["enlarged", "Enlarge"]] as const;

function Grid() {
  const { lines, labels } = useMemo(graticule, []);
  const path = lines.map((line) => `M${line.map(({ x, y }) => `${x * WIDTH} ${y * HEIGHT}`).join("L")}`).join("");
  return (
    <g class="constellations">
      <path d={path} />
      {labels.map(({ text, x, y }) => <text key={text} x={x * WIDTH} y={y * HEIGHT}>{text}</text>)}
    </g>
  );
}

function Picture({ stationId, frames }: { stationId: string; frames: number }) {
  const variables = useJson<VariableEntry[]>(surveyPaths.variables(stationId)).data?.filter(isMarked) ?? [];
  const [layers, setLayers] = useState({ grid: true, variables: true, enlarged: false }),
    [star, point] = useState<VariableEntry>();
  const [failed, setFailed] = useState(false), fileName = `${stationId}-panorama.png`;
  const [loaded, setLoaded] = useState(false);
  if (failed) {
    return (
      <Empty title="Could not load the picture">
        <button type="button" onClick={() => setFailed(false)}>Try again</button>
      </Empty>
    );
  }
  return (
    <Panel
      title="Panorama"
      unit={`from ${counted(frames, "clear, moonless frame")}`}
      downloads={[{ label: "PNG", href: surveyPaths.panoramaFigure(stationId), fileName }]}
      note={
        <>
          Equatorial coordinates in the Mollweide projection, east to the left. Flat grey is sky that the station has
          not seen yet, or that never rises here. Rings mark the {MARKED_IN_WORDS};{" "}
          <a href={stationLink(stationId, "variables")}>the list</a> has them all.
        </>
      }
    >
      <div class="scroller" role="group" aria-label="The panorama, which scrolls when enlarged" tabIndex={0}>
        <div class={layers.enlarged ? "panorama enlarged" : "panorama"} aria-busy={!loaded}>
          {!loaded && <p class="loading" role="status">Joining the frames…</p>}
          <div class="picture">
            <img
              src={`${surveyPaths.panoramaSky(stationId)}?frames=${frames}`}
              alt="The sky that the station has seen, joined from many frames"
              onLoad={() => setLoaded(true)}
              onError={() => setFailed(true)}
            />
          </div>
          <svg viewBox={`0 0 ${WIDTH} ${HEIGHT}`} aria-hidden="true">
            {layers.grid && <Grid />}
            {layers.variables && variables.map((variable) => {
              const { x, y } = toMollweide(variable.raDeg, variable.decDeg);
              return (
                <a
                  key={variable.hip}
                  href={stationLink(stationId, "variables", String(variable.hip))}
                  tabindex={-1}
                  onPointerEnter={() => point(variable)}
                  onPointerLeave={() => point(undefined)}
                >
                  <circle cx={x * WIDTH} cy={y * HEIGHT} r={5.5} />
                </a>
              );
            })}
          </svg>
        </div>
      </div>
      <div class="controls">
        <p class="readout">
          {star
            ? `${fullName(star)} · ${kindOf(star)} · ${rangeOf(star)} mag`
            : loaded && layers.variables && "Click a ring for that star’s light curve."}
        </p>
        <Switches names={LAYERS} values={layers} onChange={setLayers} />
      </div>
    </Panel>
  );
}

export function PanoramaView({ station }: ViewProps) {
  const panorama = useJson<Panorama>(surveyPaths.panorama(station.id), REFRESH_MS);
  return (
    <Loaded resource={panorama} what="the panorama">
      {({ frames }) =>
        frames === 0
          ? (
            <Empty title="No panorama yet">
              <p>It is joined from clear, moonless frames, and grows as the sky turns and the seasons pass.</p>
            </Empty>
          )
          : (
            <>
              <ViewHeading title="The whole sky" />
              <Picture stationId={station.id} frames={frames} />
            </>
          )}
    </Loaded>
  );
}
