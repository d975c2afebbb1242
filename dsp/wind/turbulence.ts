import { LeastSquares } from "../algebra/least-squares.ts";
import { meanOf } from "../algebra/statistics.ts";
import { beamBroadeningMps, shearBroadeningMps } from "../physics/air.ts";
import { unambiguousRangeM } from "../physics/propagation.ts";
import { RAD_PER_DEG } from "../physics/units.ts";
import type { Look } from "./beam-fit.ts";
import type { BeamLevel } from "./beam-swinging.ts";
import { known } from "./consensus.ts";
import { WindFlag } from "./verdict.ts";

/** Turbulence under this share of a peak's variance is lost in the error of the broadening. */
const LEAST_SHARE = 0.1;
const OPPOSITE = 0.02;

/** Those that are surely the air's. Drops of many sizes widen a peak by themselves, and have no Cn². */
export const airLooksOf = ({ looks, flags }: BeamLevel): Look[] =>
  flags & (WindFlag.rain | WindFlag.mixed) ? [] : looks.filter(({ role }) => role === "air");

function shearAt(levels: BeamLevel[], at: number): number[] {
  const winds = [levels[at - 1], levels[at], levels[at + 1]].filter((level) => level && !Number.isNaN(level.wind[0]));
  const [low, high] = [winds[0], winds[winds.length - 1]];
  return [0, 1].map((axis) => (high.wind[axis] - low.wind[axis]) / (high.heightM - low.heightM));
}

/** The variance that the mean wind alone gives a beam's spectrum. */
function broadening(
  beamwidthDeg: number,
  { beam }: Look,
  { wind: [u, v], heightM }: BeamLevel,
  [uShear, vShear]: number[],
): number {
  const [east, north] = [Math.sin, Math.cos].map((part) => part(beam.azimuthDeg * RAD_PER_DEG));
  const zenithDeg = 90 - beam.elevationDeg;
  const [sine, cosine] = [Math.sin, Math.cos].map((part) => part(zenithDeg * RAD_PER_DEG));
  const shear = uShear * east + vShear * north;
  // The lower edge of a tilted beam also lies in slower air (Nastrom 1997).
  const inPlaneMps = (u * east + v * north) * cosine - (shear * heightM * sine ** 2) / cosine;
  const acrossMps = Math.hypot(inPlaneMps, u * north - v * east);
  const depthM = unambiguousRangeM(beam.radials[0].resolutionSeconds);
  return beamBroadeningMps(beamwidthDeg, acrossMps) ** 2 + shearBroadeningMps(shear, zenithDeg, depthM) ** 2;
}

/** The turbulent variance at one height of a profile; NaN where it is unknown. */
export function turbulentVariance(beamwidthDeg: number, levels: BeamLevel[], at: number): number {
  const looks = airLooksOf(levels[at]);
  if (looks.length === 0) return Number.NaN;
  const shear = shearAt(levels, at);
  const whole = meanOf(looks.map(({ widthMps }) => widthMps ** 2));
  const own = whole - meanOf(looks.map((look) => broadening(beamwidthDeg, look, levels[at], shear)));
  return own > LEAST_SHARE * whole ? own : Number.NaN;
}

/** The covariances of u and of v with w, from the variances of opposite beams (Vincent and Reid 1983). It needs two pairs. */
export function momentumFlux(level: BeamLevel): number[] {
  const looks = airLooksOf(level).filter(({ departuresMps }) => departuresMps.length > 0);
  const fit = new LeastSquares(2);
  const varianceOf = ({ widthMps, departuresMps }: Look) =>
    widthMps ** 2 + meanOf(known(departuresMps).map((mps) => mps ** 2));
  for (const a of looks) {
    for (const b of looks) {
      const [[x, y, z], [otherX, otherY]] = [a.beam.direction, b.beam.direction];
      if (Math.hypot(x + otherX, y + otherY) < OPPOSITE) fit.add([4 * x * z, 4 * y * z], varianceOf(a) - varianceOf(b));
    }
  }
  const solution = fit.solve();
  const isResolved = solution && Math.max(solution.spreadOf([1]), solution.spreadOf([0, 1])) < 10;
  return isResolved ? [...solution.values] : [Number.NaN, Number.NaN];
}
