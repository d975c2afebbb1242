import { merged } from "../../config/loading/layer.ts";
import { createConfig } from "../../config/loading/resolve.ts";
import { dwellSecondsOf } from "../../config/waveform.ts";
import { Simulator } from "../../drivers/simulator/simulator.ts";
import { Pipeline } from "../../dsp/pipeline.ts";
import { RadialProducts } from "../../dsp/products/radial-products.ts";
import { scanPlan } from "../../runtime/plan/plan.ts";
import { deviation, mean, present, rms, wrapped } from "../support/statistics.ts";

export const BEAM = { type: "fixed", azimuth_deg: 0, elevation_deg: 1 };

/** A fixed beam on a uniform scene, with an ADC that holds any clutter. */
const BASE = {
  waveform: { gates: 1000, gate_spacing_m: 70 },
  scan: { cuts: [{ ...BEAM, radials: 1000 }] },
  receiver: { full_scale_dbm: 3 },
  products: { enabled: false },
  simulator: { scene: "uniform", adc_bits: 24, uniform: { velocity_mps: 0 } },
};

/** The peers' test signal: λ 0.107 m, 1 ms, 64 pulses; weather at 20 dB and 4 m/s wide; clutter 0.28 m/s wide. */
export const S_BAND = {
  radar: { frequency_mhz: 2802 },
  waveform: { prt_us: 1000 },
  processing: { clutter: { width_mps: 0.28 } },
  simulator: { clutter: { width_mps: 0.28 }, uniform: { snr_db: 20, width_mps: 4 } },
};

export const echo = (uniform) => ({ simulator: { uniform } });
export const filter = (name) => ({ processing: { clutter: { filter: name } } });
export const configOf = (...layers) => createConfig([BASE, ...layers].reduce(merged));

/**
 * Runs `radials` dwells of the last cut, each volume after its other cuts, and compares every gate with the truth.
 * Volumes are far enough apart to be independent.
 */
export async function trial(radials, ...layers) {
  const config = configOf(...layers);
  const [simulator, pipeline, plan] = [await Simulator.create(config, 0), new Pipeline(config), scanPlan(config)];
  const products = new RadialProducts(config);
  const gates = [];
  const seen = [];
  for (let seconds = 0; seen.length < radials; ) {
    const request = plan.next().value;
    const { dwell, truth } = simulator.observe(request, seconds);
    const radial = products.add(pipeline.process(dwell));
    seconds += config.waveform.stagger === "radials" ? dwellSecondsOf(request.waveform) : 3;
    if ((request.scan.sweep + 1) % config.scan.cuts.length !== 0) continue;
    seen.push({ ...radial, fields: undefined, flags: undefined });
    for (let gate = 0; gate < radial.gates; gate++) {
      const at = (fields) => Object.fromEntries(Object.entries(fields).map(([name, values]) => [name, values[gate]]));
      gates.push({ gate, radial: seen.at(-1), flags: radial.flags[gate], got: at(radial.fields), truth: at(truth) });
    }
  }
  return summary(gates, seen);
}

function summary(gates, radials) {
  const errors = (name) =>
    gates.map(({ got, truth, radial }) =>
      wrapped(got[name] - truth[name], name === "VRADH" ? 2 * radial.nyquistMps : 360),
    );
  const share = (test) => gates.filter(test).length / gates.length;
  return {
    gates,
    radials,
    share,
    where: (test) => summary(gates.filter(test), radials),
    bias: (name) => mean(present(errors(name))),
    /** Of the mean power, as a rain rate sees it, rather than of the mean in decibels. */
    powerBiasDb: () => 10 * Math.log10(mean(present(errors("DBZH")).map((db) => 10 ** (db / 10)))),
    rms: (name) => rms(present(errors(name))),
    deviation: (name) => deviation(present(errors(name))),
    /** A censored gate counts as a miss. */
    percentWithin: (name, most) =>
      (100 * errors(name).filter((error) => Math.abs(error) <= most).length) / gates.length,
    percentKept: (...names) => 100 * share(({ got }) => names.every((name) => !Number.isNaN(got[name]))),
  };
}

/** A figure and its bound. `source` is where the bound, or a figure to compare, comes from. */
export const atMost = (what, value, most, source = "") => ({ what, value, most, source });
export const atLeast = (what, value, least, source = "") => ({ what, value, least, source });
export const within = (what, value, size, source = "") => ({ what, value, least: -size, most: size, source });
export const shown = (what, value, source = "") => ({ what, value, source });

export const isMet = ({ value, least = Number.NEGATIVE_INFINITY, most = Number.POSITIVE_INFINITY }) =>
  value >= least && value <= most;
export const worst = (values) => values.reduce((a, b) => (Math.abs(b) > Math.abs(a) || Number.isNaN(b) ? b : a));

export async function each(items, work) {
  const results = [];
  for (const item of items) results.push(await work(item));
  return results;
}
