// Random winds and echoes of the `showers` scene, through the products. The moments are the truth with noise, folded, so a
// sweep takes milliseconds; test/system/batch/winds.test.ts has the same scenes from I/Q.
import { createConfig } from "../../config/loading/resolve.ts";
import { hash, uniform } from "../../drivers/simulator/random.ts";
import { flowOf } from "../../drivers/simulator/scenes/flow.ts";
import { TRUTH_FIELDS } from "../../drivers/simulator/scenes/scene.ts";
import { showersScene } from "../../drivers/simulator/scenes/showers.ts";
import { hasUnknownFold } from "../../dsp/wind/tracers.ts";
import { beamPaths, positionOf } from "../../runtime/plan/plan.ts";
import { Products } from "../../runtime/radar/products/products.ts";
import { gaussian, rayOf } from "../support/rays.ts";
import { wrapped } from "../support/statistics.ts";

/** Draws evenly between two values. */
export function drawsOf(seed) {
  let index = 0;
  return (least, most) => least + (most - least) * uniform(hash(77, seed), index++);
}

/** One radar's products, which keep what they learn from one volume to the next. */
export class WindRadar {
  #made = [];
  #products = new Products(createConfig({}), { sweep() {}, product: (product) => this.#made.push(product) });
  #sweeps = 0;
  seconds = 0;

  /** Scans a volume, and counts the gates with echo by what became of them. */
  scan({ showers, cuts, seed = 1, nyquistMps = 16, noiseMps = 0.7, gates = 100, gateSpacingM = 300 }) {
    const config = createConfig({ scan: { cuts }, simulator: { scene: "showers", seed, showers } });
    const [scene, volume, pairs] = [showersScene(config), this.#sweeps, []];
    const truth = Object.fromEntries(TRUTH_FIELDS.map((name) => [name, new Float32Array(gates)]));
    for (const cut of config.scan.cuts) {
      const scan = positionOf(cut, volume, this.#sweeps++);
      for (const { centre } of beamPaths(cut)) {
        const beam = { ...centre, gates, firstGateM: gateSpacingM, gateSpacingM };
        for (const values of [truth.DBZH, truth.VRADH]) values.fill(Number.NaN);
        scene(beam, truth);
        const VRADH = truth.VRADH.map((mps, gate) =>
          wrapped(mps + noiseMps * gaussian(seed, pairs.length, gate), 2 * nyquistMps),
        );
        this.seconds += 0.05;
        const radial = rayOf(() => undefined, {
          ...beam,
          scan,
          nyquistMps,
          seconds: this.seconds,
          fields: { VRADH, DBZH: truth.DBZH.slice() },
          flags: new Uint16Array(gates),
        });
        this.#products.add(radial);
        pairs.push([radial, truth.VRADH.slice()]);
      }
    }
    this.#products.finish(false);
    const tally = { echoes: 0, kept: 0, wrong: 0, unknown: 0 };
    for (const [radial, truths] of pairs) {
      const { fields } = radial;
      truths.forEach((mps, gate) => {
        tally.echoes += Number(!Number.isNaN(mps));
        tally.kept += Number(!Number.isNaN(fields.VRADDH[gate]));
        tally.wrong += Number(Math.abs(fields.VRADDH[gate] - mps) > nyquistMps);
        tally.unknown += Number(hasUnknownFold(radial, gate));
      });
    }
    const products = this.#made.splice(0);
    const winds = (type) =>
      products
        .filter((each) => each.type === type)
        .flatMap((each) => windsOf(each, flowOf(config.simulator.showers, seed)));
    return { ...tally, products, vad: winds("wind_profile"), vvp: winds("wind_field") };
  }
}

/** Each wind's miss and stated error. A VAD's truth is the mean wind around its ring, and a VVP's is the wind at its cell's centre. */
function windsOf(product, flow) {
  const placed = (rangeM, deg, heightM) =>
    flow(rangeM * Math.sin((deg * Math.PI) / 180), rangeM * Math.cos((deg * Math.PI) / 180), heightM);
  const truthAt = (heightM, at) => {
    if (product.method === "vvp") return placed(product.range_m[at], product.azimuth_deg[at], heightM);
    const radiusM = heightM / Math.tan((product.elevation_deg * Math.PI) / 180);
    const ring = Array.from({ length: 72 }, (_, step) => placed(radiusM, 5 * step, heightM));
    return [0, 1].map((part) => ring.reduce((sum, wind) => sum + wind[part], 0) / ring.length);
  };
  const given = product.height_m.map((heightM, at) => {
    if (product.u_mps[at] === null) return { flags: product.flags[at] };
    const [uMps, vMps] = truthAt(heightM, at);
    const missMps = Math.hypot(product.u_mps[at] - uMps, product.v_mps[at] - vMps);
    return { flags: 0, missMps, errorMps: product.error_mps[at] };
  });
  return [...given, ...(product.withheld?.flags ?? []).map((flags) => ({ flags }))];
}

const ppi = (elevation_deg) => ({ type: "ppi", elevation_deg, step_deg: 2 });
const arc = (fromDeg, widthDeg) => ({ from_azimuth_deg: fromDeg, to_azimuth_deg: (fromDeg + widthDeg) % 360 });

/** Where the echo is, and how it is scanned. */
export const COVERS = {
  scattered: (draw) => ({
    showers: { count: Math.floor(draw(5, 13)), diameter_m: draw(4000, 8000) },
    cuts: [ppi(draw(0.5, 8))],
  }),
  patch: (draw) => ({
    showers: {
      count: 0,
      patches: [{ ...arc(draw(0, 360), 110), from_m: draw(0, 10_000), to_m: draw(18_000, 30_000) }],
    },
    cuts: [ppi(draw(0.5, 8))],
  }),
  sector: (draw) => ({
    showers: { count: 0, patches: [{}] },
    cuts: [{ type: "sector", elevation_deg: draw(0.5, 8), ...arc(draw(0, 360), 90) }],
  }),
  lone: (draw) => ({
    showers: { count: 1, diameter_m: draw(1500, 6000) },
    cuts: [ppi(draw(0.5, 8))],
  }),
  wide: (draw) => ({
    showers: { count: 0, patches: [draw(0, 1) < 0.4 ? {} : arc(draw(0, 360), draw(180, 350))] },
    cuts: draw(0, 1) < 0.7 ? [ppi(draw(2.5, 10))] : [ppi(1), ppi(draw(3, 5)), ppi(draw(7, 10))],
  }),
};

const sheared = (draw) => ({ shear_mps_per_km: draw(-2, 6), veer_deg_per_km: draw(-10, 20) });
const linear = (draw) => ({
  ...sheared(draw),
  ...Object.fromEntries(
    ["divergence", "vorticity", "stretching", "shearing"].map((name) => [`${name}_per_s`, draw(-2e-4, 2e-4)]),
  ),
});

/** What is added to a wind that is the same everywhere. */
export const FLOWS = {
  even: () => ({}),
  sheared: (draw) => ({ ...sheared(draw), eddy_mps: draw(0, 1.5), eddy_length_m: draw(2000, 10_000) }),
  linear,
  eddying: (draw) => ({ ...linear(draw), eddy_mps: draw(0.5, 2.5), eddy_length_m: 5000 * 2 ** draw(0, 4) }),
};

/** A wind of up to 45 m/s from any side, at a Nyquist velocity of 6 to 27 m/s. */
export function randomVolume(seed, cover, flow) {
  const draw = drawsOf(seed);
  const { showers, cuts } = COVERS[cover](draw);
  const wind = { wind_speed_mps: draw(0, 45), wind_from_deg: draw(0, 360), ...FLOWS[flow](draw) };
  return { seed, cuts, showers: { ...showers, ...wind }, nyquistMps: 6 * 4.5 ** draw(0, 1), noiseMps: draw(0.3, 1.2) };
}
