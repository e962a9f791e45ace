/** The heavy work, as functions from values to values, so that it can run in this process or in another. */
import type { Inspect } from "../../records/intake/inspect.ts";
import type { Analysis, AnalysisRequest, EvidenceOnly } from "../analysis/analyse.ts";
import type { Lesson, LessonRequest } from "../analysis/learn.ts";
import type { Postponed } from "../analysis/remote-solve.ts";

export interface Analyst {
  inspect: Inspect;
  analyse(request: AnalysisRequest): Promise<Analysis | EvidenceOnly | Postponed>;
  learn(request: LessonRequest): Promise<Lesson | null>;
}

/** The measurement threw, crashed or hung: the frame's fault or ours, but not the store's. */
export class AnalysisError extends Error {}
