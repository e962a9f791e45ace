/** A small network of simulated stations, sent through the real service. */
import assert from "node:assert/strict";
import { servePage } from "../../dashboard/serve.ts";
import { ingestPaths } from "../../functions/api/paths.ts";
import { type Service, startService } from "../../functions/hosts/embedded.ts";
import { addStation, type NewStation } from "../../functions/records/stations.ts";
import { redrawLogo } from "../../lib/draw/logo.ts";
import { encodePng } from "../../lib/image/encode.ts";
import { simulateFile, type SimulationOptions } from "../../lib/simulate/mod.ts";

export const HOSTILE_NAME = "<img src=x onerror=alert(1)>";
export const CLEAR_NIGHT = "2025-01-28", OVERCAST_NIGHT = "2025-01-29";
export const GLOW_AZIMUTH_DEG = 45;
/** In an empty part of Lynx, high in the sky of every frame. */
export const NOVA = { raDeg: 118, decDeg: 41, vMag: 2.5 };
export const PEAK = { latitudeDeg: 46.5, longitudeDeg: 8, elevationM: 1500 };

/** Mirrored and turned, so that the page has to use the calibration to put north up. */
export const CAMERA: SimulationOptions = {
  widthPx: 700,
  heightPx: 640,
  mirrored: true,
  rotationDeg: 110,
  skyBrightness: 21.45,
  lightDomes: [{ azimuthDeg: GLOW_AZIMUTH_DEG, brightness: 18 }],
};

/** Adds a station, and gives a function that posts to one of its ingest routes. */
export async function stationAt(service: Service, station: NewStation) {
  const { token } = await addStation(service.store, station);
  const post = async (path: string, body: BodyInit) => {
    const headers = { Authorization: `Bearer ${token}` };
    const response = await fetch(new URL(path, service.url), { method: "POST", headers, body });
    assert.ok(response.ok, await response.text());
  };
  return {
    report: (health: object) => post(ingestPaths.health(station.id), JSON.stringify(health)),
    async send(options: SimulationOptions) {
      const { name, bytes } = await simulateFile({ ...CAMERA, site: station.site, ...options });
      await post(`${ingestPaths.frames(station.id)}?name=${name}`, bytes);
      await service.idle();
    },
  };
}

export async function startNetwork(dataDir: string): Promise<Service> {
  const service = await startService({ dataDir, page: servePage, workers: 1 });
  const peak = await stationAt(service, {
    id: "peak",
    name: HOSTILE_NAME,
    description: "<script>alert(2)</script>",
    link: 'https://www.example.org/?q="><script>',
    logo: await redrawLogo(encodePng({ width: 90, height: 30, samples: new Uint8Array(2700).fill(90) })),
    site: PEAK,
    timeZone: "Europe/Zurich",
  });
  await peak.send({ time: "2025-01-28T20:00Z" });
  await peak.send({ time: "2025-01-28T21:00Z", cloudFraction: 0.4 });
  await peak.send({ time: "2025-01-28T23:00Z", extraStars: [NOVA] });
  await peak.send({ time: "2025-01-29T22:00Z", cloudFraction: 1 });
  await peak.send({ time: "2025-01-30T22:00Z", extraStars: [NOVA] });
  await peak.report({
    spoolFrames: 3,
    spoolBytes: 6e6,
    lastError: { time: "2025-01-30T21:00:00Z", message: HOSTILE_NAME },
  });

  const arctic = { latitudeDeg: 78.2, longitudeDeg: 15.6, elevationM: 400 };
  const polar = await stationAt(service, { id: "polar", site: arctic, timeZone: "+02:00", hidePosition: true });
  await polar.send({ time: "2025-06-21T22:00Z" });
  await stationAt(service, { id: "empty", site: PEAK, timeZone: "UTC" });
  return service;
}
