import { createReadApp } from "../../read/app.ts";
import { edgeFunction } from "./edge-function.ts";

export default edgeFunction(createReadApp);
