import { summedWaveform } from "../../../config/devices.ts";
import { receiverOf } from "../../../config/receivers/index.ts";
import type { Config } from "../../../config/schema/index.ts";
import { waveformOf, waveformOfDwell } from "../../../config/waveform.ts";
import { modelOf } from "../../../drivers/simulator/open.ts";
import { uniformScene } from "../../../drivers/simulator/scenes/uniform.ts";
import { idealised } from "../../../drivers/simulator/site/shares.ts";
import type { Dwell } from "../../../dsp/data/dwell.ts";
import { calibratedNoiseDbm } from "../../../dsp/physics/calibration.ts";
import { beamPaths, plannedScanRate, STILL } from "../../plan/plan.ts";

const FULL_SCALE_OVER_NOISE_DB = 80;
/** Weather and clutter in every gate: the most work that a dwell can be. */
const BUSY = {
  snr_db: 20,
  dbz: null,
  clutter_to_noise_db: 50,
  velocity_mps: 5,
  width_mps: 2,
  zdr_db: 1,
  phidp_deg: 0,
  rhohv: 0.98,
};

/** A simulated dwell for each cut of a live radar, made as it is asked for. Cuts with one waveform share one. `alter` may change the scene. */
export function* trialDwells(
  config: Config,
  alter = (simulator: Config["simulator"]) => simulator,
): Generator<{ cuts: number[]; dwell: Dwell }> {
  const receiver = receiverOf(config);
  if (!receiver.isLive) return;
  const noiseDbm = calibratedNoiseDbm(config)[0] ?? 0;
  const trial: Config = {
    ...config,
    receiver: { ...config.receiver, full_scale_dbm: noiseDbm + FULL_SCALE_OVER_NOISE_DB },
    calibration: { ...config.calibration, noise_h_dbm: noiseDbm, noise_v_dbm: null, radar_constant_db: 0 },
    simulator: alter({
      ...idealised(config.simulator),
      adc_bits: 16,
      noise_error_db: 0,
      targets: [],
      air: { ...config.simulator.air, snr_db: 10, rain_dbz: null },
      uniform: { ...config.simulator.uniform, ...BUSY, bands: [] },
    }),
  };
  const keys = config.scan.cuts.map((cut) =>
    JSON.stringify([summedWaveform(config, waveformOf(config, cut)), plannedScanRate(config, cut)]),
  );
  for (const key of new Set(keys)) {
    const [waveform, scanRateDegPerSecond] = JSON.parse(key);
    const cuts = [...keys.keys()].filter((cut) => keys[cut] === key);
    const [first] = beamPaths(config.scan.cuts[cuts[0]]);
    const scan = { volume: 0, sweep: cuts[0], mode: "fixed", fixedAngleDeg: 0 } as const;
    for (const index of waveform.stagger === "radials" ? [0, 1] : [0]) {
      const request = { scan, waveform: waveformOfDwell(waveform, index), centre: first.centre, turn: STILL };
      const { dwell } = modelOf(trial, uniformScene(trial), 0).observe(request, 0);
      const samples = receiver.holdsFloats(trial) ? Float32Array.from(dwell.samples) : dwell.samples;
      yield { cuts, dwell: { ...dwell, samples, scanRateDegPerSecond } };
    }
  }
}
