/** Where things are, relative to the site's root. No imports, so that the page and the agent stay small. */

const station = (id: string): string => `v1/stations/${id}`;

/** Each of these is a route of the read API, and a file of a static export. */
export const readPaths = {
  stations: "v1/stations.json",
  station: (id: string): string => `${station(id)}.json`,
  logo: (id: string): string => `${station(id)}/logo.png`,
  latest: (id: string): string => `${station(id)}/latest.json`,
  latestPreview: (id: string): string => `${station(id)}/latest.jpg`,
  state: (id: string): string => `${station(id)}/state.json`,
  nights: (id: string): string => `${station(id)}/nights.json`,
  nightsCsv: (id: string): string => `${station(id)}/nights.csv`,
  night: (id: string, night: string): string => `${station(id)}/nights/${night}.json`,
  nightCsv: (id: string, night: string): string => `${station(id)}/nights/${night}.csv`,
  nightDat: (id: string, night: string): string => `${station(id)}/nights/${night}.dat`,
  nightMapCsv: (id: string, night: string): string => `${station(id)}/nights/${night}/map.csv`,
  keogram: (id: string, night: string): string => `${station(id)}/nights/${night}/keogram.png`,
  starTrails: (id: string, night: string): string => `${station(id)}/nights/${night}/star-trails.jpg`,
  timelapse: (id: string, night: string): string => `${station(id)}/nights/${night}/timelapse.mp4`,
  trails: (id: string, night: string): string => `${station(id)}/nights/${night}/trails.json`,
  trailsCsv: (id: string, night: string): string => `${station(id)}/nights/${night}/trails.csv`,
  trailPicture: (id: string, frameId: string, trail: string): string =>
    `${station(id)}/frames/${frameId}/trails/${trail}.jpg`,
  frame: (id: string, frameId: string): string => `${station(id)}/frames/${frameId}.json`,
  preview: (id: string, frameId: string): string => `${station(id)}/frames/${frameId}.jpg`,
  cameras: (id: string): string => `${station(id)}/cameras.json`,
  camera: (id: string, cameraId: string): string => `${station(id)}/cameras/${cameraId}.json`,
};

/** Routes of the read API that a static export leaves out: they take a query, or mislead once they are old. */
export const livePaths = {
  target: (id: string): string => `${station(id)}/target.json`,
  indiSafety: (id: string): string => `${station(id)}/indi/safety.json`,
  indiWeather: (id: string): string => `${station(id)}/indi/weather.txt`,
  metrics: "metrics",
};

export const ingestPaths = {
  frames: (id: string): string => `${station(id)}/frames`,
  trial: (id: string): string => `${station(id)}/trial`,
  health: (id: string): string => `${station(id)}/health`,
  token: (id: string): string => `${station(id)}/token`,
  notices: (id: string): string => `${station(id)}/webhooks/frame`,
  s3Events: (id: string): string => `${station(id)}/webhooks/s3`,
};
