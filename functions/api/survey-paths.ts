/** Where the products of many frames are, relative to the site's root. No imports, so that the page stays small. */

const station = (id: string): string => `v1/stations/${id}`;
type Hip = number | string;

/** Each of these is a route of the read API, and a file of a static export. A period is `all` or a month, `2020-10`. */
export const surveyPaths = {
  variables: (id: string): string => `${station(id)}/variables.json`,
  curveMonth: (id: string, hip: Hip, month: string): string => `${station(id)}/variables/${hip}/${month}.json`,
  skies: (id: string): string => `${station(id)}/sky.json`,
  sky: (id: string, period: string): string => `${station(id)}/sky/${period}.json`,
  skyFits: (id: string, period: string): string => `${station(id)}/sky/${period}.fits`,
  skyPng: (id: string, period: string): string => `${station(id)}/sky/${period}.png`,
  panorama: (id: string): string => `${station(id)}/panorama.json`,
  panoramaSky: (id: string): string => `${station(id)}/panorama.jpg`,
  panoramaFigure: (id: string): string => `${station(id)}/panorama.png`,
  newSources: (id: string): string => `${station(id)}/new-sources.json`,
  newSource: (id: string, source: string): string => `${station(id)}/new-sources/${source}.json`,
  cutOut: (id: string, source: string, moment: string): string => `${station(id)}/new-sources/${source}/${moment}.png`,
};

/** Whole curves, which only the service has: an export would have to write every one anew each night. */
export const wholeCurvePaths = {
  json: (id: string, hip: Hip): string => `${station(id)}/variables/${hip}.json`,
  csv: (id: string, hip: Hip): string => `${station(id)}/variables/${hip}.csv`,
  aavso: (id: string, hip: Hip, observer: string): string => `${station(id)}/variables/${hip}/aavso/${observer}.txt`,
};
