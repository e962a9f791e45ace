import { inlineAnalyst } from "../../process/analyst/inline-analyst.ts";
import { createProcessApp } from "../../process/app.ts";
import { edgeFunction } from "./edge-function.ts";

export default edgeFunction((options) => createProcessApp({ ...options, analyst: inlineAnalyst }));
