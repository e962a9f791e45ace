/** The long-run record, as `recordPaths.trend` gives it. */
export { type Darkness, type Period, type Trend, trendSchema } from "../../lib/record/schema.ts";
