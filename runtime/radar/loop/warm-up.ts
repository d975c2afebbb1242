// Code that has not yet run takes ten times as long, which would make the first radials of a real site late. So a new DSP
// thread first works through dwells that have some of every fault and echo.
import type { Config } from "../../../config/schema/index.ts";
import { waveformOf } from "../../../config/waveform.ts";
import type { Chain } from "../../../dsp/chain.ts";
import { processingOf } from "../../../dsp/modes/index.ts";
import { trialDwells } from "../check/trial-dwells.ts";

type Simulator = Config["simulator"];

/** By then most of it is compiled. Long dwells get there in fewer. */
const ROUNDS = 4;
const MOST_SECONDS = 0.5;

/** Along the ray: ground, insects, a cell, weak echo, and then nothing. */
function withEchoes(simulator: Simulator, firstM: number, depthM: number): Simulator {
  const between = (from: number, to: number) => ({ from_m: firstM + from * depthM, to_m: firstM + to * depthM });
  const bands = [
    { ...between(0, 0.15), clutter_to_noise_db: 50 },
    { ...between(0.1, 0.2), snr_db: 12, zdr_db: 4, rhohv: 0.8 },
    { ...between(0.25, 0.6), snr_db: 35 },
    { ...between(0.3, 0.4), snr_db: 48, kdp_deg_per_km: 2 },
    { ...between(0.6, 0.7), snr_db: -3, velocity_spread_mps: 8 },
  ];
  return { ...simulator, uniform: { ...simulator.uniform, snr_db: null, clutter_to_noise_db: null, bands } };
}

function withFaults(simulator: Simulator): Simulator {
  const other = { azimuth_deg: null, elevation_deg: 0, zdr_db: 0, phidp_deg: 0 };
  const radars = [{ ...other, over_noise_db: 40, prf_hz: 1733, pulse_width_us: 1 }];
  const spurs = [{ frequency_hz: 211_730, over_noise_db: 0 }];
  return {
    ...simulator,
    emitters: { ...simulator.emitters, radars, links: [{ ...other, over_noise_db: 0 }] },
    faults: { ...simulator.faults, phase_noise_deg: 1, dc_db: 5, spurs, iq_skew_deg: 5 },
  };
}

/** The chain must `forget` afterwards. */
export function warmUp(config: Config, chain: Chain, nowSeconds: () => number): void {
  if (!processingOf(config).radialProducts) return;
  const { first_gate_m, gates, gate_spacing_m } = waveformOf(config, config.scan.cuts[0]);
  const sound = (simulator: Simulator) => withEchoes(simulator, first_gate_m, gates * gate_spacing_m);
  const [plain] = trialDwells(config, sound);
  if (!plain) return;
  const [faulty] = trialDwells(config, (simulator) => withFaults(sound(simulator)));
  const endSeconds = nowSeconds() + MOST_SECONDS;
  for (let round = 0; round < ROUNDS && nowSeconds() < endSeconds; round++) {
    chain.forget();
    for (const { dwell } of [plain, faulty, faulty, plain])
      Array.from(chain.process({ ...dwell, scan: { ...dwell.scan, mode: "ppi" } }));
  }
}
