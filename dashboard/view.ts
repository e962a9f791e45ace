import type { FunctionComponent } from "preact";
import type { StationDetail } from "../functions/api/read.ts";
import type { Address } from "./router.ts";

/** What a station's view is given. `segments` are those after the view's own path. */
export interface ViewProps extends Address {
  station: StationDetail;
}

export type View = FunctionComponent<ViewProps>;
