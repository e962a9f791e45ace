/** Measures on the calling thread, with no time limit but the platform's. For edge functions. */
import { FrameError } from "../../../lib/image/errors.ts";
import { messageOf } from "../../http/log.ts";
import { inspectFrame } from "../../records/intake/inspect.ts";
import { analyse } from "../analysis/analyse.ts";
import { learn } from "../analysis/learn.ts";
import { AnalysisError, type Analyst } from "./analyst.ts";

function blamed<Request, Reply>(
  work: (request: Request) => Reply | Promise<Reply>,
): (request: Request) => Promise<Reply> {
  return async (request) => {
    try {
      return await work(request);
    } catch (error) {
      throw error instanceof FrameError ? error : new AnalysisError(`the measurement failed: ${messageOf(error)}`);
    }
  };
}

export const inlineAnalyst: Analyst = { inspect: blamed(inspectFrame), analyse: blamed(analyse), learn: blamed(learn) };
