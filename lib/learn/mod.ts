/** Many frames to a camera and its history: one policy for the command line and the service. */
export { fitsCamera, learnCamera, learnWithHistory } from "./camera.ts";
export { confirmsCamera, evidenceToTeach, nightsGained, plainEvidence } from "./teaching.ts";
