import { type Command, UsageError } from "../command.ts";
import { SOLVER_DEFAULTS as DEFAULTS, startSolver } from "../../functions/hosts/solver/server.ts";

export const command: Command = {
  summary: "Serve astrometry.net's web API over a local solve-field",
  usage: "skygauge solver [--port N] [--host ADDRESS]",
  example: "ASTROMETRY_API_KEY=any-secret skygauge solver --port 8090",
  options: {
    port: { value: "N", help: `Port to listen on; 0 takes a free one (default ${DEFAULTS.port})` },
    host: { value: "ADDRESS", help: `Address to listen on; 0.0.0.0 for the whole network (default ${DEFAULTS.host})` },
    jobs: { value: "N", help: "Fields solved at once (default: the cores, at most 4)" },
    "cpu-limit": { value: "S", help: `CPU seconds before a field is given up (default ${DEFAULTS.cpuLimitS})` },
    queue: { value: "N", help: `Submissions that may wait (default ${DEFAULTS.mostQueued})` },
    "max-upload": { value: "MB", help: `Largest upload (default ${DEFAULTS.largestUploadMb})` },
    keep: { value: "MINUTES", help: `How long results can be fetched (default ${DEFAULTS.keepMinutes})` },
    config: { value: "FILE", help: "An astrometry.cfg other than the system's" },
  },
  async run(args) {
    if (args.positionals.length) throw new UsageError(`unexpected argument "${args.positionals[0]}"`);
    const settings = {
      host: args.text("host"),
      port: args.number("port", { min: 0, max: 65535, integer: true }),
      jobs: args.number("jobs", { min: 1, max: 256, integer: true }),
      cpuLimitS: args.number("cpu-limit", { min: 1, max: 3600, integer: true }),
      mostQueued: args.number("queue", { min: 1, integer: true }),
      largestUploadMb: args.number("max-upload", { min: 0.01, max: 1000 }),
      keepMinutes: args.number("keep", { min: 1 }),
      config: args.path("config"),
    };
    const apiKey = Deno.env.get("ASTROMETRY_API_KEY")?.trim();
    if (!apiKey) throw new UsageError("set ASTROMETRY_API_KEY to a secret of your choice; clients must send the same");
    const server = await startSolver({ ...settings, apiKey, log: console.error }).catch((error) => {
      if (!(error instanceof Deno.errors.AddrInUse)) throw error;
      throw new Error(`port ${settings.port ?? DEFAULTS.port} is in use; choose another with --port`);
    });
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
      Deno.addSignalListener(signal, () => server.close().then(() => Deno.exit(0)));
    }
    console.log(`Solving at ${server.url}`);
  },
};
