/** The shell round every view, and the choice of view from the address. */
import { useEffect, useErrorBoundary, useRef, useState } from "preact/hooks";
import { readPaths } from "../functions/api/paths.ts";
import type { StationDetail, StationEntry } from "../functions/api/read.ts";
import { REFRESH_MS, refreshFor, type Resource, useJson } from "./api.ts";
import { Choice } from "./components/choice.tsx";
import { Navigation } from "./components/navigation.tsx";
import { OwnerLink, OwnerLogo } from "./components/owner.tsx";
import { Empty, Loaded } from "./components/states.tsx";
import { position } from "./format.ts";
import { ThemeContext } from "./hooks.ts";
import { useLazy } from "./lazy.ts";
import { type Address, useAddress } from "./router.ts";
import { type Route, ROUTES } from "./routes.ts";
import { applyTheme, preferredTheme, rememberTheme, type Theme, THEMES } from "./theme.ts";
import type { View } from "./view.ts";

const loadStationList = async () => (await import("./views/stations.tsx")).StationList;
const THEME_OPTIONS = THEMES.map((value) => ({ value, label: value[0].toUpperCase() + value.slice(1) }));

function useTheme(): [Theme, (theme: Theme) => void] {
  const [theme, setTheme] = useState(preferredTheme);
  const show = (next: Theme) => {
    applyTheme(next);
    setTheme(next);
  };
  useEffect(() => {
    const system = matchMedia("(prefers-color-scheme: dark)"), follow = () => show(preferredTheme());
    system.addEventListener("change", follow);
    return () => system.removeEventListener("change", follow);
  }, []);
  return [theme, (next) => (rememberTheme(next), show(next))];
}

function NotFound() {
  return (
    <Empty title="There is nothing at this address">
      <p>
        The link may be mistyped, or its station removed. <a href="#/">Go to the start</a>.
      </p>
    </Empty>
  );
}

function StationHeading({ station, route }: { station: StationDetail; route: Route | undefined }) {
  return (
    <>
      <div class="identity">
        <OwnerLogo logo={station.logo} />
        <div>
          <h1>{station.name}</h1>
          <p class="subtitle">
            {position(station)}
            <OwnerLink link={station.link} />
          </p>
        </div>
      </div>
      {station.simulated && (
        <p class="simulated">
          <strong>Simulated data.</strong> These frames were made by a program, not taken of a real sky.
        </p>
      )}
      <Navigation stationId={station.id} route={route} />
    </>
  );
}

function Stations({ stations }: { stations: StationEntry[] }) {
  const list = useLazy(loadStationList);
  return <Loaded resource={list} what="the stations">{(List) => <List stations={stations} />}</Loaded>;
}

function StationBody({ station, address, view }: { station: StationDetail; address: Address; view: Resource<View> }) {
  const [error, reset] = useErrorBoundary();
  const props = { station, segments: address.segments.slice(3), query: address.query };
  if (!error) return <Loaded resource={view} what="this view">{(Shown) => <Shown {...props} />}</Loaded>;
  return (
    <Empty title="This view could not be shown">
      <p>The data is not in the form that this page expects. Reloading may bring a newer page.</p>
      <button type="button" onClick={reset}>Try again</button>
    </Empty>
  );
}

export function App() {
  const address = useAddress(), [theme, chooseTheme] = useTheme();
  const [first, namedId, routePath = ROUTES[0].path] = address.segments;
  const known = first === undefined || first === "stations";
  const stations = useJson<StationEntry[]>(readPaths.stations, namedId === undefined ? REFRESH_MS : undefined);
  const onlyId = stations.data?.length === 1 ? stations.data[0].id : undefined;
  const stationId = known ? namedId ?? onlyId : undefined;
  const station = useJson<StationDetail>(
    stationId ? readPaths.station(encodeURIComponent(stationId)) : null,
    refreshFor,
  );
  const route = ROUTES.find(({ path }) => path === routePath), view = useLazy(stationId ? route?.load : undefined);

  const main = useRef<HTMLElement | null>(null), place = address.segments.join("/"), firstPlace = useRef(true);
  useEffect(() => {
    // A link that has gone with its view leaves the focus nowhere.
    if (!firstPlace.current && document.activeElement === document.body) main.current!.focus({ preventScroll: true });
    firstPlace.current = false;
  }, [place]);
  useEffect(() => {
    const name = station.data?.name;
    document.title = [address.segments[3], name && route?.label, name, "Sky quality"].filter(Boolean).join(" · ");
  }, [place, station.data?.name]);

  return (
    <ThemeContext.Provider value={theme}>
      <header class="masthead">
        <div class="column">
          <button type="button" class="skip" onClick={() => main.current!.focus()}>Skip to the content</button>
          <div class="topline">
            {stationId && (stations.data?.length ?? 0) > 1
              ? <a class="eyebrow" href="#/">‹ All stations</a>
              : <span class="eyebrow">Night-sky quality</span>}
            <Choice label="Theme" options={THEME_OPTIONS} value={theme} onChange={chooseTheme} />
          </div>
          {station.data
            ? <StationHeading station={station.data} route={route} />
            : <h1 class="alone">{known && !stationId && stations.data ? "Stations" : "Sky quality"}</h1>}
        </div>
      </header>
      <main class="column" ref={main} tabIndex={-1}>
        {!known && <NotFound />}
        {known && !stationId && (
          <Loaded resource={stations} what="the stations">{(all) => <Stations stations={all} />}</Loaded>
        )}
        {stationId && (
          <Loaded resource={station} what="the station" missing={<NotFound />}>
            {(detail) =>
              route
                ? <StationBody key={`${stationId}/${routePath}`} station={detail} {...{ address, view }} />
                : <NotFound />}
          </Loaded>
        )}
      </main>
      <footer class="column">
        Measured with Skygauge, by the method of Yin et al. 2025. Stars from ESA’s Hipparcos catalogue.{" "}
        <a href={readPaths.stations}>Data as JSON</a>
      </footer>
    </ThemeContext.Provider>
  );
}
