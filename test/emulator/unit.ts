// Stands in for systemd: the shipped unit's commands, with its folders moved to a test's own.
import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { background, MAIN, ROOT } from "../support/cli.ts";
import { scratchFolder } from "../support/scratch.ts";

const SHIPPED = join(ROOT, "deploy/debian");

/** Every value that the unit gives a key. */
export const unitValues = (key) =>
  readFileSync(join(SHIPPED, "virga.service"), "utf8")
    .split("\n")
    .filter((line) => line.startsWith(`${key}=`))
    .map((line) => line.slice(key.length + 1));

export function installUnit(environment, moreFlags) {
  const root = scratchFolder();
  const [configFile, stateFolder] = [join(root, "virga.yaml"), join(root, "state")];
  const runtimeFolder = unitValues("RuntimeDirectory").map((name) => join(root, "run", name))[0];
  if (runtimeFolder) mkdirSync(runtimeFolder, { recursive: true });
  const env = { ...environment, RUNTIME_DIRECTORY: runtimeFolder };
  const places = { "/usr/bin/virga": MAIN, "/etc/virga/virga.yaml": configFile, "/var/lib/virga": stateFolder };
  const moved = (word) => places[word] ?? word.replace(/^\/usr\/lib\/virga/, SHIPPED);
  const spawn = (line) => {
    const words = line.replace(/^-/, "").split(" ").map(moved);
    const [command, ...args] = words[0] === MAIN ? [process.execPath, ...words] : words;
    return background(command, args, env);
  };
  return {
    configFile,
    stateFolder,
    runtimeFolder,
    start: (...flags) => spawn([...unitValues("ExecStart"), ...moreFlags, ...flags].join(" ")),
    /** Runs a key's commands in turn, and returns each one's status and standard error. */
    async run(key) {
      const outcomes = [];
      for (const line of unitValues(key)) {
        const command = spawn(line);
        outcomes.push([await command.exit, command.stderr]);
      }
      return outcomes;
    },
  };
}
