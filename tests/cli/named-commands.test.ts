/** Every command that a message, a help text or a doc names is put through the real parsers. */
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { chooseAction } from "../../cli/actions.ts";
import { Arguments } from "../../cli/arguments.ts";
import { FLAGS, readFlags } from "../../hardware-agent/flags.ts";
import { PROJECT } from "../support/cli.ts";

const filesIn = (folder, pattern) =>
  readdirSync(join(PROJECT, folder), { recursive: true }).filter((name) => pattern.test(name)).map((name) =>
    join(folder, name)
  );
const commands = new Map(
  await Promise.all(
    filesIn("cli/commands", /\.ts$/).map(async (
      path,
    ) => [/(\w+)\.ts$/.exec(path)[1], (await import(`../../${path}`)).command]),
  ),
);
const PROGRAM = /(?:\bdeno(?:@2)? task (?:-q )?(?=skygauge|agent)|(?<=^|[\s("'`]))(skygauge|agent) (?=[a-z-])/;

/** A call's words, without the marks of a synopsis, and up to where the shell or the sentence goes on. */
function wordsOf(text) {
  const call = text.replace(/\$\{[^}]*\}|"[^"]*"|'[^']*'/g, "X").split(/\s(?:[<>#&]|&&|\| (?!-))|;|: |[`"']/)[0];
  return call.replace(/[()[\]|]/g, " ").trim().split(/\s+/);
}

/** In prose a flag is named without its value. */
const withValues = (words, takesValue) =>
  words.flatMap((word, i) =>
    /^--[\w-]+$/.test(word) && takesValue(word.slice(2)) && (words[i + 1] ?? "--").startsWith("--")
      ? [word, "X"]
      : [word]
  );

function parse([program, ...words]) {
  if (program === "agent") {
    // The settings file would be read.
    const { words: [action] } = readFlags(
      withValues(words, (flag) => FLAGS[flag]?.[0]).map((word) => word === "--settings" ? "--spool" : word),
    );
    return assert.ok(
      [undefined, "…", "SOURCE", "check", "enqueue", "send", "unit"].includes(action),
      `there is no action ${action}`,
    );
  }
  const [name, ...rest] = words;
  if (["--help", "--version", "X", "COMMAND"].includes(name)) return;
  const { options, actions } = commands.get(name) ?? assert.fail(`there is no command ${name}`);
  const args = new Arguments(
    withValues(rest.filter((word) => word !== "--help"), (flag) => options[flag]?.value),
    options,
  );
  if (actions && args.positionals.length > 0 && args.positionals[0] !== "X") chooseAction(args, name, actions);
}

function callsInDoc(text) {
  const blocks = [...text.matchAll(/^ *```\w*\n([^]*?)^ *```/gm)].flatMap(([, block]) =>
    block.replaceAll("\\\n", " ").split("\n")
  );
  const spans = [...text.replace(/^ *```[^]*?^ *```/gm, "").matchAll(/`([^`\n]+)`/g)].map(([, span]) =>
    span.replaceAll("\\|", "|")
  );
  const typed = blocks.map((line) => line.trim().replace(/^(\$ |.*\$\(|.*&& |npx -y )/, "")).filter((line) =>
    /^(skygauge|deno)/.test(line)
  );
  return [
    ...typed,
    ...spans.map((span) => commands.has(span.split(" ")[0]) && span.includes(" ") ? `skygauge ${span}` : span),
  ]
    .flatMap((line) => PROGRAM.exec(line)?.index === 0 ? line.slice(line.search(/\b(skygauge|agent) /)) : []);
}

/** Messages put a command in quotes, or on a line of its own. */
function callsInSource(text) {
  const quoted =
    /(?:\\?"|` {2}|\\n {2})((?:skygauge |agent (?=check|enqueue|send|unit|--))(?:\$\{[^}]*\}|[^"`\n\\])*)/g;
  return [...text.matchAll(quoted)].map(([, call]) => call);
}

function faultsIn(calls) {
  return calls.flatMap(([where, call]) => {
    try {
      parse(wordsOf(call));
      return [];
    } catch (error) {
      return [`${where}: ${call}: ${error.message}`];
    }
  });
}

test("every command that the docs, the messages and the help name can be parsed", () => {
  const callsIn = (paths, find) =>
    paths.flatMap((path) => find(readFileSync(join(PROJECT, path), "utf8")).map((call) => [path, call]));
  const inDocs = callsIn(["README.md", ...filesIn("docs", /\.md$/)], callsInDoc);
  const inSource = callsIn(
    ["cli", "functions", "hardware-agent", "dashboard", "lib"].flatMap((top) => filesIn(top, /\.tsx?$/)),
    callsInSource,
  );
  assert.ok(inDocs.length > 50 && inSource.length > 50, `${inDocs.length}, ${inSource.length}`);
  assert.deepEqual(faultsIn([...inDocs, ...inSource]), []);
});

test("a command, an action or a flag that does not exist is found", () => {
  const planted = [
    ...callsInSource('`on the server, "skygauge station rotate ${station}" issues a new one`'),
    ...callsInDoc(
      "Run `skygauge restore`, `frames list --yes` or `agent mend`.\n```sh\ndeno task -q skygauge serve --prot 80\n```",
    ),
  ];
  assert.equal(faultsIn(planted.map((call) => ["planted", call])).length, 5);
});
