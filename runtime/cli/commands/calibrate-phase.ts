import { stringify } from "yaml";
import { VirgaError } from "../../../config/error.ts";
import { openRecording } from "../../../drivers/recordings/open.ts";
import { PhaseMeter } from "../../../dsp/calibration/phase.ts";
import { rounded } from "../../messages/radial-record.ts";
import { type SettingOptions, settingsOf } from "../options.ts";
import { counted, printJson } from "../terminal.ts";

const MOST_DWELLS = 1000;

interface CalibratePhaseOptions extends SettingOptions {
  rangeM?: number;
  json?: boolean;
}

export function calibratePhase(file: string, options: CalibratePhaseOptions): void {
  const meter = new PhaseMeter(options.rangeM);
  for (const item of openRecording(file, settingsOf(options))) {
    if (item.kind === "dwell") meter.add(item.dwell);
    if (meter.dwells === MOST_DWELLS) break;
  }
  const result = meter.result();
  if (typeof result === "string")
    throw new VirgaError("recording", `${file} cannot calibrate the phase shifter. ${result}.`);

  const phaseErrors = result.states.map((state) => ({
    commanded_deg: state.commandedDeg,
    error_deg: rounded(state.errorDeg, 3),
  }));
  const report = {
    range_m: result.rangeM,
    dwells: result.dwells,
    scatter_deg: rounded(result.scatterDeg, 3),
    uncertainty_deg: rounded(Math.max(...result.states.map(({ uncertaintyDeg }) => uncertaintyDeg)), 3),
    spur_db: rounded(result.spurDb, 1),
    config: { calibration: { phase_errors: phaseErrors } },
  };
  if (options.json) {
    printJson(report);
    return;
  }
  // The whole output is a config file.
  console.log(
    `# From ${counted(report.dwells, "dwell")} of the target at ${report.range_m} m, whose phase scatters by ${report.scatter_deg}°.`,
  );
  console.log(
    `# Each error is good to ${report.uncertainty_deg}°. Left in, they leak an echo into other trips ${report.spur_db} dB down.`,
  );
  process.stdout.write(stringify(report.config));
}
