import { type Settings, withOverride } from "../../config/loading/resolve.ts";
import { modeOf } from "../../config/modes/index.ts";
import type { Config } from "../../config/schema/index.ts";
import type { Acquired } from "../receiver/source.ts";

/** A file of I/Q, as configs, dwells, and notices of what was lost. */
export interface Recording extends Iterable<Acquired> {
  /** The file that holds the samples, and how far into it the reading has come. */
  readonly dataPath: string;
  readonly positionBytes: number;
}

export const asReplay = (settings: Settings, file: string): Settings =>
  withOverride(settings, "the command", { receiver: { type: "replay", replay: { file } } });

export function* calibrationWarnings(config: Config): Generator<string> {
  const { calibration } = config;
  if (modeOf(config).needsCalibratedNoise && calibration.noise_h_dbm === null) {
    yield "The recording states no noise level, so a radial with no empty gates has only phases. Set calibration.noise_h_dbm.";
  }
  if (calibration.radar_constant_db === null) {
    yield "The recording is not calibrated, so it has no reflectivity. Set calibration.radar_constant_db.";
  }
}
