/**
 * The variables with which `skygauge` is started, as its task in deno.json sets them. They have V8 keep less room
 * for new objects and the C library one pool of memory, which takes a quarter off the peak. Neither can be set once Deno runs.
 */
import project from "../deno.json" with { type: "json" };

export const MEMORY_SETTINGS: Record<string, string> = Object.fromEntries(
  [...project.tasks.skygauge.matchAll(/([A-Z][A-Z\d_]+)=(\S+)/g)].map(([, name, value]) => [name, value]),
);
