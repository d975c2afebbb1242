import { isMechanical } from "../../../config/devices.ts";
import { revisionOf } from "../../../config/revisions/revision.ts";
import type { Config } from "../../../config/schema/index.ts";
import type { Cut } from "../../../config/schema/scan.ts";
import {
  beamsOf,
  dwellSecondsOf,
  prtPatternSeconds,
  pulseCodeOf,
  resolutionMicroseconds,
  waveformOf,
  waveformOfDwell,
} from "../../../config/waveform.ts";
import { liveDriverOf } from "../../../drivers/receiver/index.ts";
import { Chain } from "../../../dsp/chain.ts";
import { durationSeconds } from "../../../dsp/data/dwell.ts";
import { selectKernels } from "../../../dsp/kernels/select.ts";
import { unambiguousRangeM, wavelengthM } from "../../../dsp/physics/propagation.ts";
import type { CutFigures, Figures } from "../../messages/figures.ts";
import { encodeRadial } from "../../messages/packing.ts";
import { thinned } from "../../messages/thinning.ts";
import { isPathBlanked } from "../../plan/blanking.ts";
import { beamPaths } from "../../plan/plan.ts";
import { sensitivityOf } from "./sensitivity.ts";
import { timeRuns } from "./timing.ts";
import { trialDwells } from "./trial-dwells.ts";

const TIMING_SECONDS = 0.08;
/** A time over the budget may be that of cold code on a busy machine, so it is taken again for up to this long. */
const PATIENCE_MS = 4000;

export function dutyCycleOf(config: Config, cut: Cut): number {
  const waveform = waveformOf(config, cut);
  const fillUs = pulseCodeOf(waveform)?.fillGates ? resolutionMicroseconds(waveform) : 0;
  // With dual PRF, a whole dwell runs at the shorter PRT.
  const seconds = Math.min(...[0, 1].map((index) => dwellSecondsOf(waveformOfDwell(waveform, index))));
  return (beamsOf(config) * waveform.pulses * (waveform.pulse_width_us + fillUs)) / 1e6 / seconds;
}

function scanFigures(config: Config, cut: Cut, dwellSeconds: number) {
  let [radials, blanked, turnedDeg] = [0, 0, 0];
  const repeats = "radials" in cut ? cut.radials : 1;
  for (const path of beamPaths("radials" in cut ? { ...cut, radials: 1 } : cut)) {
    radials += repeats;
    blanked += isPathBlanked(config, path) ? repeats : 0;
    turnedDeg += Math.abs(path.turn.azimuthDeg + path.turn.elevationDeg);
  }
  const travelDeg = config.antenna.type === "ssi" ? 360 : turnedDeg;
  const seconds =
    isMechanical(config) && turnedDeg > 0
      ? travelDeg / config.antenna.speed_deg_per_s
      : (radials * dwellSeconds) / beamsOf(config);
  return { radials, blanked_radials: blanked, duration_s: seconds };
}

/** The figures of a live radar's cuts. The pipeline is timed on this machine, and its best run counts. */
export function figuresOf(config: Config): Figures {
  const { kernels } = selectKernels(config.processing.kernels);
  const chain = new Chain(config, kernels);
  const cuts: CutFigures[] = [];
  let patienceMs = PATIENCE_MS;
  const links = liveDriverOf(config).linkLoads?.(config);
  for (const { cuts: indices, dwell } of trialDwells(config)) {
    // The first run is the one that follows the dwell before it, as dual PRF needs.
    const [radial] = chain.process(dwell);
    const bestMs = () => timeRuns(() => [...chain.process(dwell)], TIMING_SECONDS).least_ms;
    let dspMs = bestMs();
    while (dspMs > 1000 * config.loop.budget_share * durationSeconds(dwell) && patienceMs > 0) {
      const startMs = performance.now();
      dspMs = Math.min(dspMs, bestMs());
      patienceMs -= performance.now() - startMs;
    }
    const packed = thinned(radial, config.mqtt.radials);
    const radialBytes = packed
      ? encodeRadial({ ...packed, sequence: 1e6, config_revision: revisionOf(config) }).length
      : 0;
    for (const index of indices) {
      const cut = config.scan.cuts[index];
      const waveform = waveformOf(config, cut);
      const dwellSeconds = dwellSecondsOf(waveform);
      const scan = scanFigures(config, cut, dwellSeconds);
      const pattern = prtPatternSeconds(waveform);
      const longestPrtSeconds =
        radial.unfolding === "staggered" && pattern.length === 2 ? Math.max(...pattern) : Math.min(...pattern);
      const [first] = beamPaths(cut);
      cuts[index] = {
        type: cut.type,
        ...scan,
        dwell_ms: 1000 * dwellSeconds,
        unambiguous_range_km: unambiguousRangeM(longestPrtSeconds) / 1000,
        last_gate_km: (radial.firstGateM + (radial.gates - 1) * radial.gateSpacingM) / 1000,
        range_resolution_m: unambiguousRangeM(resolutionMicroseconds(waveform) / 1e6),
        nyquist_mps: radial.nyquistMps,
        velocity_resolution_mps: radial.spectra
          ? (2 * radial.nyquistMps) / radial.spectra[0].length
          : wavelengthM(config.radar.frequency_mhz) / (2 * dwellSeconds),
        duty_cycle: dutyCycleOf(config, cut),
        link_mb_per_s: links?.[index].mbPerS ?? null,
        link_share: links?.[index].share ?? null,
        radial_bytes: radialBytes,
        mqtt_kb_per_s: (radialBytes * scan.radials) / scan.duration_s / 1000,
        dsp_ms: dspMs,
        dsp_share: dspMs / 1000 / dwellSeconds,
        ...sensitivityOf(config, dwell, radial, first.centre.elevationDeg),
      };
    }
  }
  return { kernels: kernels.name, volume_s: cuts.reduce((sum, cut) => sum + cut.duration_s, 0), cuts };
}
