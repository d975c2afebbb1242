// Trials of a whole site's processing, with products on, and the shares of gates that it lets through.
import { GateFlag } from "../../dsp/data/radial.ts";
import { mean } from "../support/statistics.ts";
import { trial } from "./trial.ts";

const SITE = {
  waveform: { gates: 200, first_gate_m: 4000, gate_spacing_m: 100 },
  products: { enabled: true },
  simulator: { attenuation: false, uniform: { snr_db: null, zdr_db: 0.6, rhohv: 0.99, width_mps: 1.5 } },
};

export const CHANNELS = { "two channels": {}, "one channel": { radar: { polarization: "single" } } };

export const surroundings = (keys) => ({ simulator: { surroundings: keys } });

/** It has a reflectivity, and no flag warns of it. */
export const passes = ({ got, flags }) =>
  !Number.isNaN(got.DBZH) && (flags & ~(GateFlag.noise | GateFlag.incoherent)) === 0;

export const percent = (result, test = passes) => 100 * result.share(test);

/** A gate with no rate counts as dry. */
export const meanRate = ({ gates }) => mean(gates.map(({ got }) => got.RATE || 0));

/** Five radials of 200 gates for each of the study's. */
export const siteTrial = (radials, ...layers) => trial(5 * radials, SITE, ...layers);
