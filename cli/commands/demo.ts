import { servePage } from "../../dashboard/serve.ts";
import { startService } from "../../functions/hosts/embedded.ts";
import { captureHints, captureOptions } from "../capture-flags.ts";
import { type Command, UsageError } from "../command.ts";
import { ownFramesSource } from "../demo/own-frames.ts";
import { enrol, sendFrames } from "../demo/send.ts";
import { simulatedSource } from "../demo/simulated.ts";
import { stopSignal } from "../service/signals.ts";

const { time: _, ...frameOptions } = captureOptions;
/** The only sender is the demo itself. */
const settings = { requestsPerMinute: 1e6 };

export const command: Command = {
  summary: "Show the page, with simulated nights or with a folder of your own frames",
  usage: "skygauge demo\nskygauge demo FOLDER [--lat DEG --lon DEG] [--tz ZONE]",
  example: "skygauge demo ~/allsky/images --lat 46.5 --lon 8.0 --tz Europe/Zurich",
  options: {
    ...frameOptions,
    name: { value: "TEXT", help: "The station's name on the page (default: the folder's)" },
    data: { value: "DIR", help: "Keep the results here, for serve and export (default: removed at the end)" },
    port: { value: "N", help: "Port to listen on (default: a free one)" },
    host: { value: "ADDRESS", help: "Address to listen on; 0.0.0.0 for the whole network (default 127.0.0.1)" },
  },
  async run(args) {
    const hints = captureHints(args), keptDir = args.path("data");
    const port = args.number("port", { min: 0, max: 65535, integer: true });
    const stray = args.positionals.length === 0 && Object.keys(frameOptions).find((flag) => args.has(flag));
    if (stray) throw new UsageError(`--${stray} describes your own frames: name their folder too`);
    const source = args.positionals.length > 0
      ? await ownFramesSource(args.positionals, hints, keptDir)
      : simulatedSource(Date.now());
    if (args.has("name")) source.station.name = args.required("name");

    const stopping = new AbortController(), stopped = stopSignal().then(() => stopping.abort());
    const dataDir = keptDir ?? await Deno.makeTempDir({ prefix: "skygauge-demo-" });
    try {
      const service = await startService({ dataDir, port, hostname: args.text("host"), settings, page: servePage });
      try {
        const token = await enrol(service, source);
        console.error(`The page fills as ${source.station.simulated ? "simulated" : "your"} frames are measured:`);
        console.log(`${service.url}/`);
        await Promise.race([stopped, sendFrames(service, source, { token, hints, signal: stopping.signal })]);
        await stopped;
      } finally {
        await service.stop();
      }
    } finally {
      if (!keptDir) await Deno.remove(dataDir, { recursive: true });
    }
    // The simulator's thread, or a browser's open connection, would keep the process alive.
    Deno.exit(0);
  },
};
