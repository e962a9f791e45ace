/**
 * A station's views, in the order of its navigation. `#/stations/ID/PATH/…` opens one; the first is the default.
 * Each view's script is fetched when a visitor first opens it.
 */
import type { View } from "./view.ts";

export const GROUPS = { visitor: "For visitors", observer: "For observers", owner: "For the owner" };

export interface Route {
  path: string;
  label: string;
  group: keyof typeof GROUPS;
  load(): Promise<View>;
}

const route = (group: Route["group"], path: string, label: string, load: Route["load"]) => ({
  group,
  path,
  label,
  load,
});

export const ROUTES: Route[] = [
  route("visitor", "now", "Now", async () => (await import("./views/now.tsx")).NowView),
  route("visitor", "darkness", "Darkness", async () => (await import("./views/darkness.tsx")).DarknessView),
  route("visitor", "skyglow", "Skyglow", async () => (await import("./views/skyglow.tsx")).SkyglowView),
  route("visitor", "panorama", "Panorama", async () => (await import("./views/panorama.tsx")).PanoramaView),
  route("visitor", "method", "Method", async () => (await import("./views/method.tsx")).MethodView),

  route("observer", "night", "Night", async () => (await import("./views/night.tsx")).NightView),
  route("observer", "long-run", "Long run", async () => (await import("./views/long-run.tsx")).LongRunView),
  route("observer", "variables", "Variables", async () => (await import("./views/variables.tsx")).VariablesView),
  route("observer", "new-sources", "New sources", async () => (await import("./views/new-sources.tsx")).NewSourcesView),

  route("owner", "station", "Station", async () => (await import("./views/station.tsx")).StationView),
  route("owner", "meter", "Meter", async () => (await import("./views/meter.tsx")).MeterView),
];
