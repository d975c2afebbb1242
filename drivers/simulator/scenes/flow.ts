// The wind of the `showers` scene: a profile, with gradients, eddies, vortices and outflows on it. None of it changes with time.
import type { Config } from "../../../config/schema/index.ts";
import { RAD_PER_DEG } from "../../../dsp/physics/units.ts";
import { hash, uniform } from "../random.ts";
import { windAt } from "./storms.ts";

type Showers = Config["simulator"]["showers"];

/** Plane waves whose sum stands for the eddies. Their lengths span a factor of 16. */
const EDDY_WAVES = 24;
const EDDY_OCTAVES = 4;

/** The wind at a place east, north and up from the antenna. */
export type Flow = (xM: number, yM: number, heightM: number) => [uMps: number, vMps: number];

/** Each wave's speed goes as the cube root of its length (Kolmogorov 1941). */
function eddyWaves({ eddy_mps: eddyMps, eddy_length_m: longestM }: Showers, seed: number) {
  const shares = Array.from(
    { length: eddyMps > 0 ? EDDY_WAVES : 0 },
    (_, at) => 2 ** ((-EDDY_OCTAVES * at) / EDDY_WAVES),
  );
  const power = shares.reduce((sum, share) => sum + share ** (2 / 3), 0);
  return shares.map((share, at) => {
    const [travel, blow, phase, tilt] = [0, 1, 2, 3].map(
      (which) => 2 * Math.PI * uniform(hash(hash(21, seed), at), which),
    );
    const [perM, mps] = [(2 * Math.PI) / (longestM * share), (2 * eddyMps * Math.cbrt(share)) / Math.sqrt(power)];
    return {
      xPerM: perM * Math.sin(travel),
      yPerM: perM * Math.cos(travel),
      zPerM: perM * Math.cos(tilt),
      phase,
      uMps: mps * Math.sin(blow),
      vMps: mps * Math.cos(blow),
    };
  });
}

export function flowOf(showers: Showers, seed: number): Flow {
  const waves = eddyWaves(showers, seed);
  const { divergence_per_s: spread, vorticity_per_s: spin, stretching_per_s: stretch, shearing_per_s: skew } = showers;
  const cores = showers.cores.map((core) => ({
    ...core,
    xM: core.range_m * Math.sin(core.azimuth_deg * RAD_PER_DEG),
    yM: core.range_m * Math.cos(core.azimuth_deg * RAD_PER_DEG),
  }));
  return (xM, yM, heightM) => {
    let [uMps, vMps] = windAt(showers, heightM / 1000);
    uMps += ((spread + stretch) * xM + (skew - spin) * yM) / 2;
    vMps += ((skew + spin) * xM + (spread - stretch) * yM) / 2;
    for (const wave of waves) {
      const swing = Math.cos(wave.xPerM * xM + wave.yPerM * yM + wave.zPerM * heightM + wave.phase);
      uMps += swing * wave.uMps;
      vMps += swing * wave.vMps;
    }
    for (const core of cores) {
      const [x, y] = [(xM - core.xM) / core.radius_m, (yM - core.yM) / core.radius_m];
      // Fastest at the radius, and falling off as 1/r beyond, like Rankine's vortex.
      const profile = 2 / (1 + x * x + y * y);
      uMps += profile * (core.outflow_mps * x - core.swirl_mps * y);
      vMps += profile * (core.outflow_mps * y + core.swirl_mps * x);
    }
    return [uMps, vMps];
  };
}
