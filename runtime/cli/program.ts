// The commands and their flags. Each command's code is loaded only when it runs.
import { Command, InvalidArgumentError, Option } from "commander";
import { jsonSchema } from "../../config/catalogue.ts";
import { referencePage } from "../../config/reference.ts";
import { KERNEL_CHOICES } from "../../config/schema/processing.ts";
import { VERSION } from "../system/version.ts";
import { addCalibrate } from "./calibrate-commands.ts";
import { JSON_HELP, numberIn, withExample, withSettingOptions } from "./options.ts";
import { addConfigRemotes, addRemotes, withBrokerOptions } from "./remote-commands.ts";
import { printJson } from "./terminal.ts";

const port = numberIn(0, 65_535);

function sweepNumber(text: string): number | "all" {
  if (text === "all" || /^\d{1,9}$/.test(text)) return text === "all" ? text : Number(text);
  throw new InvalidArgumentError("It must be a whole number from 0, or all.");
}

function unixSeconds(text: string): number {
  const milliseconds = /^\d{4}-\d\d-\d\dT.*(Z|[+-]\d\d:\d\d)$/.test(text) ? Date.parse(text) : Number.NaN;
  if (milliseconds >= 0) return milliseconds / 1000;
  throw new InvalidArgumentError("It must be a time from 1970 on with its zone, such as 2025-06-01T12:00:00Z.");
}

function addRun(program: Command): void {
  const command = program
    .command("run")
    .description("run the radar, and publish its radials over MQTT")
    .option("--mqtt-port <port>", "port of the embedded broker; 0 takes any free one", port)
    .option("--http-port <port>", "port of the console; 0 takes any free one", port)
    .option("--state-dir <folder>", "folder for all that it keeps: pushed configs, the spool, the log and the archive")
    .action(async (options) => (await import("./commands/run.ts")).run(options));
  withExample(
    withSettingOptions(command),
    "virga run --config roof.yaml",
    "virga run --set receiver.type=replay --set receiver.replay.file=storm.iwrf",
  );
}

function addProcess(program: Command): void {
  const command = program
    .command("process")
    .description("turn recordings of I/Q, or sweeps of moments, into products, files and pictures")
    .argument("<files...>", "IWRF, SigMF, CfRadial 1 or ODIM_H5 files, or folders of them")
    .requiredOption(
      "--out <path>",
      "one file for all: .jsonl, .nc for CfRadial 1.4, .h5 for ODIM_H5, or .png; or a folder/, with a file for each",
    )
    .addOption(
      new Option("--format <format>", "of the files in a folder (default: nc, or png with --field or --sweep)").choices(
        ["jsonl", "nc", "h5", "png"],
      ),
    )
    .option("--field <name>", "the field that a .png shows (default: DBZH)")
    .option(
      "--sweep <number>",
      "the one sweep to write, counted from 0, or `all` (default: all, but 0 for a .png)",
      sweepNumber,
    )
    .option("--state-dir <folder>", "folder that keeps the map of false echoes from one recording to the next")
    .option("--json", JSON_HELP)
    .action(async (files, options) => (await import("./commands/process.ts")).processFiles(files, options));
  withExample(
    withSettingOptions(command),
    "virga process storm.iwrf --out storm.nc --set waveform.pulses=128",
    "virga process storm.iwrf --out wind.png --field VRADH",
    "virga process volume.h5 --out rain.png --field RATE --sweep all",
    "virga process sweep.nc --out sweep.h5 --set import.fields.DBZH=Zh",
    "virga process archive/ --out converted/ --format h5",
  );
}

function addSimulate(program: Command): void {
  const start = "2025-06-01T12:00:00Z";
  const command = program
    .command("simulate")
    .description("write simulated I/Q as IWRF, and its truth beside it")
    .requiredOption("--out <file>", "the IWRF file; the truth takes its name with .truth.jsonl")
    .option("--sweeps <count>", "stop after this many sweeps (default: 1)", numberIn(1, 1e6))
    .option("--radials <count>", "stop after this many radials", numberIn(1, 1e9))
    .addOption(
      new Option("--start <time>", "time of the first pulse").argParser(unixSeconds).default(unixSeconds(start), start),
    )
    .option("--json", JSON_HELP)
    .action(async (options) => (await import("./commands/simulate.ts")).simulate(options));
  withExample(withSettingOptions(command), "virga simulate --out storm.iwrf --radials 90 --set simulator.seed=7");
}

function addConfig(program: Command): void {
  const config = withExample(
    program.command("config").description("check a config, describe its keys, or push it to a radar"),
    "virga config check roof.yaml",
  );
  const check = config
    .command("check")
    .description("say what a config means, and refuse one that cannot be met")
    .argument("[file]", "the same as --config")
    .option("--json", JSON_HELP)
    .action(async (file, options) => (await import("./commands/config.ts")).checkConfig(file, options));
  withExample(withSettingOptions(check), "virga config check roof.yaml --set waveform.prt_us=800");
  addConfigRemotes(config);
  const schema = config.command("schema").description("print the JSON Schema of a config");
  withExample(schema, "virga config schema > virga.schema.json").action(() => printJson(jsonSchema()));
  const reference = config.command("reference").description("print every key, as Markdown");
  withExample(reference, "virga config reference | grep prt").action(() => void process.stdout.write(referencePage()));
}

function addDoctor(program: Command): void {
  const command = program
    .command("doctor")
    .description("check the devices, the clock, the disk and the broker, and say how to mend each")
    .option("--state-dir <folder>", "the folder that the radar will write in (default: this one)")
    .option("--json", JSON_HELP)
    .action(async (options) => (await import("./commands/doctor.ts")).doctor(options));
  withExample(withSettingOptions(command), "virga doctor --config roof.yaml");
}

function addBench(program: Command): void {
  const command = program
    .command("bench")
    .description("time the pipeline on this machine, for each preset or for one config")
    .addOption(new Option("--kernels <name>", "back end").choices(KERNEL_CHOICES).default("auto"))
    .option("--seconds <seconds>", "time given to each case", numberIn(0.01, 600, "number"), 1)
    .option("--soak <seconds>", "instead, run the radar live for this long", numberIn(2, 1e6))
    .option(
      "--fleet <radars>",
      "instead, send that many radars' radials through --broker for --seconds",
      numberIn(1, 1000),
    )
    .option("--json", JSON_HELP)
    .action(async (options) => (await import("./commands/bench.ts")).bench(options));
  withExample(
    withBrokerOptions(withSettingOptions(command)),
    "virga bench --json",
    "virga bench --config roof.yaml",
    "virga bench --soak 600",
    "virga bench --fleet 100 --seconds 30",
  );
}

export function createProgram(): Command {
  const program = new Command("virga")
    .description("The software inside a small weather radar: I/Q in, calibrated radials out.")
    .version(VERSION)
    .showHelpAfterError("Add --help to see the options.");
  for (const add of [addRun, addProcess, addSimulate, addConfig, addCalibrate, addDoctor, addBench, addRemotes])
    add(program);
  return withExample(program, "virga run");
}
