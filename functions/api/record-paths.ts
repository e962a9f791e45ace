/** Where the long-run record is, relative to the site's root. No imports, so that the page stays small. */

const station = (id: string): string => `v1/stations/${id}`;

/** Each of these is a route of the read API, and a file of a static export. */
export const recordPaths = {
  trend: (id: string): string => `${station(id)}/trend.json`,
};
