// The commands that reach radars through a broker.
import { type Command, InvalidArgumentError, Option } from "commander";
import { JSON_HELP, numberIn, repeated, withExample } from "./options.ts";

const TARGET = "--broker mqtts://hub.example:8883 --site roof --key my.key";

export const withBrokerOptions = (command: Command): Command =>
  command
    .addOption(new Option("--broker <url>", "the broker").env("VIRGA_BROKER").default("mqtt://127.0.0.1:1883"))
    .addOption(
      new Option("--username <name>", "login at the broker; its password is in VIRGA_PASSWORD").env("VIRGA_USERNAME"),
    )
    .option("--password-file <file>", "take the password from this file instead")
    .option("--ca <file>", "the authority that signed the broker's certificate")
    .option("--cert <file>", "a client certificate")
    .option("--cert-key <file>", "its private key");

function addRemote(parent: Command, name: string, description: string, example = ""): Command {
  const command = withBrokerOptions(parent.command(name).description(description))
    .option("--site <id>", "the radar (default: the only one at the broker)")
    .addOption(new Option("--key <file>", "private key from virga keygen, to sign with").env("VIRGA_KEY"))
    .option("--timeout <seconds>", "how long to wait for an answer", numberIn(0.1, 3600, "number"), 75)
    .option("--json", JSON_HELP);
  const words = ["virga", parent.parent && parent.name(), name, example, TARGET];
  return withExample(command, words.filter(Boolean).join(" "));
}

export function addConfigRemotes(config: Command): void {
  const push = () => import("./commands/push.ts");
  const changing = (command: Command) =>
    command
      .option("--base <revision>", "refuse unless this revision is in force (default: the file's own, or the latest)")
      .option("--dry-run", "show the difference and what it would change");
  addRemote(config, "get", "print the config that a radar has in force").action(async (options) =>
    (await push()).getConfig(options),
  );
  changing(addRemote(config, "push", "put a whole or partial config in force on a radar", "change.yaml"))
    .argument("[file]", "YAML or JSON")
    .option("--set <key.path=value>", "one setting, laid over the file; may be repeated", repeated)
    .action(async (file, options) => (await push()).pushConfig(file, options));
  addRemote(config, "history", "list the configs that were pushed to a radar").action(async (options) =>
    (await push()).showHistory(options),
  );
  changing(addRemote(config, "rollback", "go back to an earlier config"))
    .option(
      "--to <number>",
      "its number in the history; 0 is the radar's own (default: the one before)",
      numberIn(0, 1e9),
    )
    .action(async (options) => (await push()).rollBack(options));
}

function shard(text: string): number[] {
  const [index, count] = (/^(\d{1,4})\/(\d{1,4})$/.exec(text) ?? []).slice(1).map(Number);
  if (index >= 1 && index <= count) return [index, count];
  throw new InvalidArgumentError("It must be like 2/3: the second of three collectors.");
}

export function addRemotes(program: Command): void {
  const remote = () => import("./commands/remote.ts");
  withExample(program.command("keygen"), "virga keygen --out my.key --name on-call")
    .description("make a key to sign requests with")
    .option("--out <file>", "where to keep its private half", "virga.key")
    .option("--name <name>", "whose it is (default: this user's)")
    .option("--json", JSON_HELP)
    .action(async (options) => (await remote()).keygen(options));
  addRemote(program, "standby", "stop a radar's transmitter until further notice").action(async (options) =>
    (await remote()).order("standby", {}, options),
  );
  addRemote(program, "transmit", "end a radar's standby").action(async (options) =>
    (await remote()).order("transmit", {}, options),
  );
  addRemote(program, "record", "have a radar record its I/Q", "10")
    .argument("<seconds>", "for how long", numberIn(0.01, 600, "number"))
    .action(async (seconds, options) => (await remote()).order("record", { seconds }, options));
  addRemote(program, "files", "list a radar's archive and recordings").action(async (options) =>
    (await remote()).showFiles(options),
  );
  addRemote(program, "fetch", "copy one of those files here", "roof_20250601T120000.016Z_ppi.nc")
    .argument("<name>", "as virga files lists it")
    .option("--out <file>", "where to write (default: its name)")
    .action(async (name, options) => (await remote()).fetchFile(name, options));
  addRemote(program, "logs", "print the end of a radar's log")
    .option("--lines <count>", "how many lines", numberIn(1, 1000), 100)
    .action(async (options) => (await remote()).showLogs(options));

  withExample(withBrokerOptions(program.command("monitor")), "virga monitor --broker mqtts://hub.example:8883")
    .description("show every radar on a broker, with its alarms")
    .option("--once", "print the table once, and end")
    .option("--json", "the same, as JSON")
    .addOption(new Option("--web", "serve the console for these radars instead").conflicts(["once", "json"]))
    .option("--http-port <port>", "its port; 0 takes any free one (default: 8080)", numberIn(0, 65_535))
    .option("--address <ip>", "the address that it listens on", "127.0.0.1")
    .option("--host-name <name>", "a name that it answers to; may be repeated", repeated)
    .action(async (options) => (await import("./commands/monitor.ts")).monitor(options));
  withExample(withBrokerOptions(program.command("collect")), "virga collect --out sweeps --shard 1/2")
    .description("write the radars' sweeps as CfRadial")
    .requiredOption("--out <folder>", "each radar gets a folder in it")
    .option("--site <id>", "only this radar; may be repeated", repeated)
    .option("--shard <i/n>", "only the i-th of n equal shares of the radars", shard)
    .option("--quota-mb <megabytes>", "for each radar; its oldest files are removed", numberIn(1, 1e9, "number"), 1e9)
    .action(async (options) => (await import("./commands/collect.ts")).collect(options));
}
