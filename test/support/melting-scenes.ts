// Scenes for the melting layer and the checks of the phase. Their shapes and laws are not those that the methods assume.
import { merged } from "../../config/loading/layer.ts";
import { createConfig } from "../../config/loading/resolve.ts";
import { dwellSecondsOf } from "../../config/waveform.ts";
import { Simulator } from "../../drivers/simulator/simulator.ts";
import { Chain } from "../../dsp/chain.ts";
import { copyOf } from "../../dsp/data/radial.ts";
import { selectKernels } from "../../dsp/kernels/select.ts";
import { beamHeightM } from "../../dsp/physics/propagation.ts";
import { fromDb, RAD_PER_DEG, toDb } from "../../dsp/physics/units.ts";
import { scanPlan } from "../../runtime/plan/plan.ts";
import { Products } from "../../runtime/radar/products/products.ts";

/** The KDP of rain at X band, from Z = 300·R^1.4 and R = 19.2·KDP^0.85. */
export const rainKdp = (dbz) => ((fromDb(dbz) / 300) ** (1 / 1.4) / 19.2) ** (1 / 0.85);

export const marshallPalmer = (dbz) => (fromDb(dbz) / 200) ** (1 / 1.6);

export const rain = (dbz, more = {}) => ({
  dbz,
  zdr: Math.max(0.3, 0.07 * (dbz - 20)),
  rhohv: 0.99,
  deltaDeg: 0,
  kdp: rainKdp(dbz),
  fallMps: 6,
  ...more,
});

/** Rain under snow, with a band between them whose shape is an arch of a sine. */
export function stratiform({ topM, depthM = 500, peakDb = 9, rhohv = 0.91, dbz = 25, snowDb = -4 }) {
  return ({ heightM }) => {
    const frozen = Math.min(Math.max(1 - (topM - heightM) / depthM, 0), 1);
    const [arch, under] = [Math.sin(Math.PI * frozen) ** 1.5, rain(dbz)];
    return {
      dbz: dbz + peakDb * arch + snowDb * frozen ** 3 - 0.002 * Math.max(heightM - topM, 0),
      zdr: under.zdr * (1 - frozen) + 0.2 * frozen + 1.3 * arch,
      rhohv: 0.99 - (0.99 - rhohv) * arch,
      deltaDeg: 7 * arch,
      kdp: under.kdp * (1 - frozen),
      fallMps: 6 - 5 * frozen,
    };
  };
}

const TAPS = [-2.5, -2, -1.5, -1, -0.5, 0, 0.5, 1, 1.5, 2, 2.5];

/** The scene of a function of place, as a Gaussian beam sees it. The function gives undefined where there is no echo. */
function sceneOf(echoAt, beamwidthDeg) {
  const taps = beamwidthDeg > 0 ? TAPS : [0];
  const whole = taps.reduce((sum, tap) => sum + Math.exp(-0.5 * tap ** 2), 0);
  return ({ gates, firstGateM, gateSpacingM, azimuthDeg, elevationDeg, timeSeconds }, truth) => {
    for (let gate = 0; gate < gates; gate++) {
      const rangeM = firstGateM + gate * gateSpacingM;
      const sums = { power: 0, zdr: 0, rhohv: 0, deltaDeg: 0, fallMps: 0 };
      let kdp = 0;
      for (const tap of taps) {
        const heightM = beamHeightM(rangeM, elevationDeg + 0.3 * beamwidthDeg * tap);
        const groundM = rangeM * Math.cos(elevationDeg * RAD_PER_DEG);
        const echo = echoAt({ heightM, groundM, azimuthDeg, timeSeconds });
        if (!echo) continue;
        const weight = Math.exp(-0.5 * tap ** 2) / whole;
        const power = weight * fromDb(echo.dbz);
        sums.power += power;
        kdp += weight * echo.kdp;
        for (const name of ["zdr", "rhohv", "deltaDeg", "fallMps"]) sums[name] += power * echo[name];
      }
      if (sums.power === 0) continue;
      truth.DBZH[gate] = toDb(sums.power);
      truth.ZDR[gate] = sums.zdr / sums.power;
      truth.RHOHV[gate] = sums.rhohv / sums.power;
      truth.PHIDP[gate] = 20 + sums.deltaDeg / sums.power;
      truth.KDP[gate] = kdp;
      truth.WRADH[gate] = 1.8;
      const up = Math.sin(elevationDeg * RAD_PER_DEG);
      truth.VRADH[gate] = 6 * (1 - up) - (up * sums.fallMps) / sums.power;
    }
  };
}

export const ppi = (elevation_deg, step_deg = 10) => ({ type: "ppi", elevation_deg, step_deg });

const BASE = {
  waveform: { pulses: 24, gates: 100, gate_spacing_m: 250 },
  processing: { clutter: { filter: "none" } },
  simulator: { scene: "uniform", adc_bits: 24 },
  receiver: { full_scale_dbm: 3 },
};

/**
 * The radials and products of so many sweeps over a scene. `isSharp` leaves out the beam's width, `pauseSeconds` comes between
 * sweeps, and `alter` may change a dwell.
 */
export function scanned(echoAt, cuts, options = {}) {
  const { more = {}, isSharp = false, sweeps = cuts.length, pauseSeconds = 0, alter = () => {} } = options;
  const config = createConfig([BASE, { scan: { cuts } }, more].reduce(merged));
  const simulator = new Simulator(config, sceneOf(echoAt, isSharp ? 0 : config.radar.beamwidth_deg), 1_750_000_000);
  const chain = new Chain(config, selectKernels(config.processing.kernels).kernels);
  const [radials, records] = [[], []];
  const products = new Products(config, { sweep: () => {}, product: (record) => records.push(record) });
  let seconds = 0;
  for (const request of scanPlan(config)) {
    if (request.scan.sweep >= sweeps) break;
    const { dwell } = simulator.observe(request, seconds + pauseSeconds * request.scan.sweep);
    seconds += dwellSecondsOf(request.waveform);
    alter(dwell);
    for (const radial of chain.process(dwell)) radials.push(copyOf(radial));
    products.add(radials.at(-1));
  }
  products.finish(true);
  const gatesOf = (radial) =>
    Array.from(radial.flags, (flags, gate) => {
      const rangeM = radial.firstGateM + gate * radial.gateSpacingM;
      const values = Object.entries(radial.fields).map(([name, field]) => [name, field[gate]]);
      const heightM = beamHeightM(rangeM, radial.elevationDeg);
      return { ...Object.fromEntries(values), flags, rangeM, heightM, azimuthDeg: radial.azimuthDeg };
    });
  return {
    radials,
    records: (type) => records.filter((record) => record.type === type),
    /** The gates of the last sweep. */
    gates: radials.filter(({ scan }) => scan.sweep === sweeps - 1).flatMap(gatesOf),
  };
}

/** Light rain with a cell from 8 to 15 km. `inCell` is given how far through it a place is. */
export const cellInRain =
  (inCell, behind = {}) =>
  ({ groundM }) => {
    if (groundM < 8000) return rain(30);
    return groundM < 15_000 ? inCell((groundM - 8000) / 7000) : rain(30, behind);
  };

/** What a receiver of the other sense gives. */
export function conjugate({ samples }) {
  for (let at = 1; at < samples.length; at += 2) samples[at] = -samples[at];
}

/** Takes that much from the echo between two azimuths. */
export const blocked =
  (echoAt, lossDb, fromDeg = 0, toDeg = 360) =>
  (place) => {
    const echo = echoAt(place);
    return place.azimuthDeg >= fromDeg && place.azimuthDeg < toDeg ? { ...echo, dbz: echo.dbz - lossDb } : echo;
  };
