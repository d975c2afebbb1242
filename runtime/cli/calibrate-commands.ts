import { type Command, Option } from "commander";
import { JSON_HELP, numberIn, withExample, withSettingOptions } from "./options.ts";

export function addCalibrate(program: Command): void {
  const calibrate = withExample(
    program.command("calibrate").description("measure the radar itself, and print the result as a config"),
    "virga calibrate zdr vertical.iwrf > zdr.yaml",
  );
  const add = (name: string, measures: string, file: string, example: string) =>
    withExample(
      withSettingOptions(calibrate.command(name).description(`measure ${measures}`).argument("<file>", file)),
      `virga calibrate ${name} ${example} > ${name}.yaml`,
    ).option("--json", JSON_HELP);
  const metered = (name: "reflectivity" | "zdr" | "phidp" | "noise", measures: string, file: string, example: string) =>
    add(name, measures, file, example).action(async (path, options) =>
      (await import("./commands/calibrate.ts")).calibrate(name, path, options),
    );
  const [range, size] = [numberIn(0, 1e6, "number"), numberIn(1e-6, 1e6, "number")];
  const onTarget = "with the antenna at rest on the target";

  metered("reflectivity", "the radar constant", `a recording ${onTarget}`, "ball.iwrf --sphere-m 0.3 --range-m 1200")
    .requiredOption("--range-m <metres>", "range of the target", range)
    .addOption(new Option("--sphere-m <metres>", "diameter of a metal sphere").argParser(size).conflicts("trihedralM"))
    .option("--trihedral-m <metres>", "length of the edges that meet in a triangular reflector's corner", size)
    .addOption(
      new Option("--cross-section-m2 <area>", "of any other target")
        .argParser(size)
        .conflicts(["sphereM", "trihedralM"]),
    );
  metered("zdr", "the ZDR offset", "a recording of a vertical turn in steady rain or snow", "vertical.iwrf");
  metered("phidp", "the system PHIDP", "a recording with rain near the radar", "rain.iwrf");
  metered("noise", "the noise of each channel", "a recording in clear weather", "clear.iwrf");
  add("phase", "the phase shifter's errors", `a phase-coded recording ${onTarget}`, "tower.iwrf")
    .option("--range-m <metres>", "range of the target (default: the steadiest gate)", range)
    .action(async (file, options) => (await import("./commands/calibrate-phase.ts")).calibratePhase(file, options));
}
