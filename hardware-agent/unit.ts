/** `agent unit`: the systemd unit for one station, with no permission that its settings do not need. */
import { join } from "node:path";
import { POWER_CYCLE_PROGRAM } from "./camera/open.ts";
import { PROJECT_ROOT, WrongCall } from "./flags.ts";
import { V8_FLAGS } from "./memory.ts";
import type { Settings } from "./settings.ts";

const PROGRAMS = { gphoto2: ["gphoto2"], rpicam: ["rpicam-still", "libcamera-still"] };
/** sudo cannot work under NoNewPrivileges, which systemd also turns on for each of the other three. */
const AGAINST_SUDO = /^(NoNewPrivileges|ProtectKernelModules|RestrictSUIDSGID|LockPersonality)=.*\n/gm;

function permissions({ server, spool, tokenFile, watch, camera }: Settings, settingsFile: string): string[] {
  // Deno reads a doubled comma as part of a path.
  const list = (...items: (string | undefined)[]): string =>
    items.flatMap((item) => item?.replaceAll(",", ",,") ?? []).join(",");
  const meterCode = camera ? ["hardware-agent", "lib"].map((folder) => join(PROJECT_ROOT, folder)) : [];
  return [
    `--allow-net=${server.hostname}:${server.port || (server.protocol === "https:" ? 443 : 80)}`,
    `--allow-read=${list(settingsFile, tokenFile, spool, watch, ...meterCode)}`,
    `--allow-write=${list(spool)}`,
    "--allow-env=SKYGAUGE_TOKEN,INIT_CWD",
    ...camera ? [`--allow-run=${list(...PROGRAMS[camera], POWER_CYCLE_PROGRAM)}`] : [],
  ];
}

/** systemd has its own quoting, and expands % and $ even inside it. */
export function quoted(word: string): string {
  const escaped = word.replace(/[%$]/g, "$&$&");
  return /[\s"'\\;]/.test(word) ? JSON.stringify(escaped) : escaped;
}

export function unitFor(settings: Settings, settingsFile: string, user: string): string {
  if (!settings.tokenFile) throw new WrongCall("a service needs token-file in its settings");
  const command = [
    ...[Deno.execPath(), "run", "-q", "--no-prompt", "--cached-only", V8_FLAGS, ...permissions(settings, settingsFile)],
    join(PROJECT_ROOT, "hardware-agent", "main.ts"),
    ...settings.camera || settings.watch ? [] : ["send"],
    ...["--settings", settingsFile],
  ];
  return Deno.readTextFileSync(new URL("./skygauge-agent.service", import.meta.url))
    .replace(/^(#.*\n)+/, "")
    // A camera's power-cycle program may need sudo.
    .replace(AGAINST_SUDO, (line) => settings.camera ? "" : line)
    .replace(/^User=.*/m, () => `User=${user}`)
    .replace(/^ExecStart=.*/m, () => `ExecStart=${command.map(quoted).join(" ")}`);
}
