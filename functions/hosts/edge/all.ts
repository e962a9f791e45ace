import { createApp } from "../../app.ts";
import { inlineAnalyst } from "../../process/analyst/inline-analyst.ts";
import { edgeFunction } from "./edge-function.ts";

export default edgeFunction((options) => createApp({ ...options, analyst: inlineAnalyst }));
