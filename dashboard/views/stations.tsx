/** Several stations side by side, darkest first, and on a map. */
import { useState } from "preact/hooks";
import type { StationEntry } from "../../functions/api/read.ts";
import { recordPaths } from "../../functions/api/record-paths.ts";
import type { Darkness, Trend } from "../../functions/api/trend.ts";
import { darknessStep } from "../../lib/brightness/darkness-scale.ts";
import { useEachJson } from "../api.ts";
import { Age } from "../components/age.tsx";
import { Choice } from "../components/choice.tsx";
import { DarknessScale, StepNames } from "../components/darkness-scale.tsx";
import { Empty } from "../components/states.tsx";
import { counted, position } from "../format.ts";
import { cloudWord } from "../plain-words.ts";
import { BRIGHTNESS, inWords } from "../quantities.ts";
import { stationLink } from "../router.ts";
import { StationMap } from "./stations/map.tsx";

/** More than fit on a screen call for a search field. */
const SEARCH_FROM = 10;
const MOST_SHOWN = 120;
const ORDERS = [{ value: true, label: "Darkest first" }, { value: false, label: "By name" }];

/** `darkness` is undefined while it loads, and null if it could not be loaded. */
function DarknessWords({ darkness }: { darkness: Darkness | null | undefined }) {
  if (!darkness || darkness.brightness === null) {
    const words = darkness ? "Darkness not known yet" : darkness === null ? "Could not load its record" : "…";
    return <p class="absent">{words}</p>;
  }
  const { brightness: value, brightnessError: error, nights, nearV } = darkness;
  return (
    <p>
      <strong>{darknessStep(value).sky}{!nearV && "*"}</strong>{" "}
      <span class="unit">{inWords(BRIGHTNESS, { value, error })}, from {counted(nights, "night")}</span>
    </p>
  );
}

interface RowProps {
  station: StationEntry;
  darkness: Darkness | null | undefined;
  number: number;
}

function StationRow({ station, darkness, number }: RowProps) {
  const { id, name, description, simulated, latest } = station;
  return (
    <li>
      <h2>
        <span class="pin" aria-hidden="true">{number}</span> <a href={stationLink(id)}>{name}</a>
      </h2>
      <p class="note">{position(station)}{simulated && " · Simulated data"}</p>
      {description && <p class="description">{description}</p>}
      <DarknessScale brightness={darkness?.brightness ?? null} error={darkness?.brightnessError ?? null} />
      <DarknessWords darkness={darkness} />
      <p class="controls packed">
        {latest ? <Age time={latest.time} /> : <span class="absent">No frames yet</span>}
        {latest && latest.cloudFraction !== null && <span>{cloudWord(latest.cloudFraction)}</span>}
      </p>
    </li>
  );
}

export function StationList({ stations }: { stations: StationEntry[] }) {
  const [search, setSearch] = useState(""), [darkestFirst, setDarkestFirst] = useState(true);
  const wanted = search.trim().toLowerCase();
  const found = stations.filter(({ id, name, description }) =>
    `${id} ${name} ${description}`.toLowerCase().includes(wanted)
  ).sort((a, b) => a.name.localeCompare(b.name));
  const shown = found.slice(0, MOST_SHOWN), records = useEachJson<Trend>(shown.map(({ id }) => recordPaths.trend(id)));
  if (stations.length === 0) {
    return (
      <Empty title="No stations yet">
        <p>
          Whoever runs this site adds one with <code>skygauge station add</code>.
        </p>
      </Empty>
    );
  }
  const rows = shown.map((station, i) => ({ station, darkness: records[i] && records[i].darkness }));
  if (darkestFirst) rows.sort((a, b) => (b.darkness?.brightness ?? 0) - (a.darkness?.brightness ?? 0));
  return (
    <div class="network">
      <div>
        <div class="controls">
          {stations.length >= SEARCH_FROM && (
            <input
              type="search"
              aria-label="Find a station"
              placeholder="Find a station"
              onInput={(event) => setSearch(event.currentTarget.value)}
            />
          )}
          <span role="status" class="unit">
            {found.length > MOST_SHOWN && `The first ${MOST_SHOWN} by name of `}
            {counted(found.length, "station")}
          </span>
          <Choice label="Order" options={ORDERS} value={darkestFirst} onChange={setDarkestFirst} />
        </div>
        <StepNames />
        <ol class="stations" aria-busy={records.includes(undefined)}>
          {rows.map((row, i) => <StationRow key={row.station.id} {...row} number={i + 1} />)}
        </ol>
        <p class="note">
          Each mark is the sky overhead on clear nights without the Moon. Where the bars of two stations overlap, either
          may be the darker.
          {rows.some(({ darkness }) => darkness?.brightness && !darkness.nearV) &&
            " * A rough guide: this camera sees red and infrared light that the eye does not."}
        </p>
      </div>
      {rows.length > 0 && <StationMap stations={rows.map(({ station }) => station)} />}
    </div>
  );
}
