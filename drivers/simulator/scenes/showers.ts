import type { Config } from "../../../config/schema/index.ts";
import { gateRangeM } from "../../../dsp/data/dwell.ts";
import { directionOf, isWithinArc } from "../../../dsp/physics/angles.ts";
import { beamHeightM } from "../../../dsp/physics/propagation.ts";
import { rainFallMps } from "../../../dsp/physics/rain.ts";
import { fromDb } from "../../../dsp/physics/units.ts";
import { hash, uniform } from "../random.ts";
import { flowOf } from "./flow.ts";
import type { Scene } from "./scene.ts";

const RAIN = { WRADH: 1.5, ZDR: 0.6, PHIDP: 0, RHOHV: 0.99, KDP: 0 };
/** Showers stand no nearer than this share of their reach. */
const NEAREST_SHARE = 0.3;

/** Even rain in round showers and in patches, with dry air between, in a wind that is known everywhere. */
export function showersScene({ simulator: { showers, seed } }: Config): Scene {
  const flow = flowOf(showers, seed);
  const fallMps = rainFallMps(fromDb(showers.dbz));
  const centres = Array.from({ length: showers.count }, (_, at) => {
    const draw = (which: number) => uniform(hash(hash(20, seed), at), which);
    // Each has its own part of the circle, so that few of them touch.
    const rad = 2 * Math.PI * ((at + draw(0)) / showers.count + uniform(seed, 20));
    const rangeM = showers.reach_m * (NEAREST_SHARE + (1 - NEAREST_SHARE) * draw(1));
    return { xM: rangeM * Math.sin(rad), yM: rangeM * Math.cos(rad) };
  });
  const squaredRadius = (showers.diameter_m / 2) ** 2;
  return (beam, truth) => {
    const [east, north, up] = directionOf(beam);
    const crossed = showers.patches.filter(
      ({ from_azimuth_deg: fromDeg, to_azimuth_deg: toDeg }) =>
        toDeg - fromDeg === 360 || isWithinArc(beam.azimuthDeg, fromDeg, toDeg),
    );
    for (let gate = 0; gate < beam.gates; gate++) {
      const rangeM = gateRangeM(beam, gate);
      const [xM, yM, heightM] = [east * rangeM, north * rangeM, beamHeightM(rangeM, beam.elevationDeg)];
      const isWet =
        crossed.some(({ from_m, to_m }) => rangeM >= from_m && rangeM < to_m) ||
        centres.some((centre) => (centre.xM - xM) ** 2 + (centre.yM - yM) ** 2 < squaredRadius);
      if (!isWet || rangeM <= 0 || heightM > showers.top_m) continue;
      const [uMps, vMps] = flow(xM, yM, heightM);
      truth.DBZH[gate] = showers.dbz;
      truth.VRADH[gate] = uMps * east + vMps * north - fallMps * up;
      truth.WRADH[gate] = RAIN.WRADH;
      truth.ZDR[gate] = RAIN.ZDR;
      truth.PHIDP[gate] = RAIN.PHIDP;
      truth.RHOHV[gate] = RAIN.RHOHV;
      truth.KDP[gate] = RAIN.KDP;
    }
  };
}
