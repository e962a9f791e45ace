import { createIngestApp } from "../../ingest/app.ts";
import { edgeFunction } from "./edge-function.ts";

export default edgeFunction(createIngestApp);
