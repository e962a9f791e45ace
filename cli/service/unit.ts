/** `--print-unit`: the systemd unit that runs a command as it was just given. */
import { userInfo } from "node:os";
import { fileURLToPath } from "node:url";
import { quoted } from "../../hardware-agent/unit.ts";
import type { Arguments } from "../arguments.ts";
import { callerPath, type Option, UsageError } from "../command.ts";
import { MEMORY_SETTINGS } from "../memory-settings.ts";
import { folderChoice } from "./store-flags.ts";

/** Secrets belong here, and not in a unit, which anyone on the machine may read. */
const ENVIRONMENT_FILE = "/etc/skygauge.env";

export const unitOption: Record<string, Option> = {
  "print-unit": { help: "Print a systemd unit that runs this command at every boot, and stop" },
};

/** How this installation is started. npm's launcher names itself, since the sources that it runs move at each update. */
function program(): string[] {
  const launcher = Deno.env.get("SKYGAUGE_LAUNCHER");
  if (launcher) return JSON.parse(launcher);
  const [config, main] = ["../../deno.json", "../main.ts"].map((path) => fileURLToPath(new URL(path, import.meta.url)));
  return [Deno.execPath(), "run", "-qA", "--config", config, main];
}

/** The unit has those of the call's flags that are among `options`, with folders written out in full. */
export function unitFor(name: string, args: Arguments, options: Record<string, Option>): string {
  const flags = Object.entries(options).filter(([flag]) => flag !== "data" && !(flag in unitOption)).flatMap((
    [flag, { value }],
  ) => args.all(flag).map((text) => value ? `--${flag}=${value === "DIR" ? callerPath(text) : text}` : `--${flag}`));
  const dataDir = "data" in options ? folderChoice(args) : null;
  const folder = callerPath(".");
  if (/\p{Cc}|[\\\s]$/u.test(folder)) {
    throw new UsageError("systemd cannot name the present folder; run this from another");
  }
  return `[Unit]
Description=Skygauge ${{ run: "station", serve: "service" }[name] ?? name}
After=network.target
StartLimitIntervalSec=0

[Service]
User=${userInfo().username}
WorkingDirectory=${folder.replaceAll("%", "%%")}
Environment=DENO_NO_UPDATE_CHECK=1 NO_COLOR=1
Environment=${Object.entries(MEMORY_SETTINGS).map((setting) => setting.join("=")).join(" ")}
EnvironmentFile=-${ENVIRONMENT_FILE}
ExecStart=${[...program(), name, ...dataDir ? [`--data=${dataDir}`] : [], ...flags].map(quoted).join(" ")}
Restart=always
RestartSec=10
KillMode=mixed
TimeoutStopSec=30
NoNewPrivileges=yes
ProtectSystem=full

[Install]
WantedBy=multi-user.target`;
}
