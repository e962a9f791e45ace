/** `skygauge`: finds the command, parses its flags, and turns its outcome into an exit status. */
import project from "../deno.json" with { type: "json" };
import { Arguments } from "./arguments.ts";
import { type Command, UsageError } from "./command.ts";
import { describeError } from "./errors.ts";
import { commandHelp, overview } from "./help.ts";

const COMMANDS = [
  "run",
  "measure",
  "locate",
  "simulate",
  "completeness",
  "station",
  "serve",
  "worker",
  "alert",
  "bridge",
  "import",
  "meter",
  "frames",
  "reprocess",
  "verify",
  "backup",
  "migrate",
  "export",
  "bundle",
  "demo",
  "solver",
  "wcs",
  "report",
  "survey",
];

/** The specifier is computed so that Deno does not resolve every command's modules at each start. */
async function load(name: string): Promise<Command> {
  return (await import(new URL(`./commands/${name}.ts`, import.meta.url).href)).command;
}

async function listCommands(): Promise<string> {
  return overview(
    await Promise.all(COMMANDS.map(async (name): Promise<[string, Command]> => [name, await load(name)])),
  );
}

async function dispatch([name, ...argv]: string[]): Promise<number> {
  if (name === undefined) {
    console.error(await listCommands());
    return 2;
  }
  if (["--version", "-V", "-v", "version"].includes(name)) console.log(`skygauge ${project.version}`);
  else if (["--help", "-h", "help"].includes(name)) {
    console.log(COMMANDS.includes(argv[0]) ? commandHelp(await load(argv[0])) : await listCommands());
  } else if (!COMMANDS.includes(name)) {
    throw new UsageError(`unknown command "${name}"; the commands are ${COMMANDS.join(", ")}`);
  } else {
    const command = await load(name);
    const flags = argv.includes("--") ? argv.slice(0, argv.indexOf("--")) : argv;
    if (flags.includes("--help") || flags.includes("-h")) console.log(commandHelp(command));
    else return await command.run(new Arguments(argv, command.options)) ?? 0;
  }
  return 0;
}

try {
  Deno.exitCode = await dispatch(Deno.args);
} catch (error) {
  // The reader of a pipe, such as `head`, has all that it wanted.
  if (error instanceof Deno.errors.BrokenPipe) Deno.exit(0);
  const call = COMMANDS.includes(Deno.args[0]) ? `skygauge ${Deno.args[0]}` : "skygauge";
  console.error(`${call}: ${describeError(error)}`);
  if (error instanceof UsageError) console.error(`See "${call} --help".`);
  Deno.exit(error instanceof UsageError ? 2 : 1);
}
