import type { NewStation } from "../../functions/records/stations.ts";
import type { Site } from "../../lib/schema/common.ts";

export interface DemoFrame {
  /** For messages. */
  shown: string;
  read(): Promise<{ name: string; bytes: Uint8Array<ArrayBuffer> }>;
}

/** Where the demo's frames come from: the simulator, or the user's files. */
export interface DemoSource {
  station: NewStation;
  /** `site` is the station's, which a kept data folder may have from an earlier run. */
  frames(site: Site): DemoFrame[];
}
