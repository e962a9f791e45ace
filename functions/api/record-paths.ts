/** Where the long-run record is, relative to the site's root. No imports, so that the page stays small. */

const station = (id: string): string => `v1/stations/${id}`;

/** Each of these is a route of the read API, and a file of a static export. */
export const recordPaths = {
  trend: (id: string): string => `${station(id)}/trend.json`,
  trendCsv: (id: string): string => `${station(id)}/trend.csv`,
  badge: (id: string): string => `${station(id)}/badge.svg`,
  card: (id: string): string => `${station(id)}/card.html`,
  report: (id: string, year: string): string => `${station(id)}/reports/${year}.html`,
  reportCsv: (id: string, year: string): string => `${station(id)}/reports/${year}.csv`,
  meter: (id: string): string => `${station(id)}/meter.json`,
  meterPlot: (id: string): string => `${station(id)}/meter.svg`,
};

/** The size for the card's iframe, in CSS pixels. */
export const CARD_SIZE_PX = { width: 340, height: 200 };
