// Volume velocity processing (Waldteufel and Corbin 1979): the wind at the centre of each sector of a volume. Around the centre it
// has gradients, a profile and eddies, whose sizes the fit finds. One radar cannot see rotation about itself, which passes for
// wind across the beam. So rotation is taken to be as large as the gradients that can be seen, and the error counts it.
import type { Config } from "../../config/schema/index.ts";
import { fitCorrelated, type Pattern } from "../algebra/correlated-fit.ts";
import { LeastSquares } from "../algebra/least-squares.ts";
import { gateRangeM } from "../data/dwell.ts";
import type { Radial } from "../data/radial.ts";
import { wrapDeg } from "../physics/angles.ts";
import { groundRangeM } from "../physics/propagation.ts";
import { RAD_PER_DEG } from "../physics/units.ts";
import { fallMps } from "./fall-speed.ts";
import { alignmentOf, gatesIn, gather, levelDistanceM, type Patch, patchAlong, relativeNoiseIn } from "./patches.ts";
import { fallingDbz, hasUnknownFold } from "./tracers.ts";
import { smoothCorrelation } from "./wind-prior.ts";
import { isUncertain, lackOf, Withheld } from "./withheld.ts";

const MOST_ELEVATION_DEG = 12;
/** Gates are averaged along the ray over this length, to a sample. */
const STRETCH_M = 500;
/** For a wind, and for a divergence, which has no help from the cells around. */
const LEAST_SAMPLES = 40;
const LEAST_DIVERGENCE_SAMPLES = 100;
/** A cell is cut into this many patches each way, and into layers. Those nearest to its height are fitted. */
const PATCHES_ACROSS = 6;
const PATCH_DEPTH_M = 500;
const LEAST_PATCHES = 5;
const MOST_PATCHES = 36;
/** So are a few from this many cells' lengths around. They see the cell's cross-beam wind along their own beams, and show how rough the wind is. */
const MOST_NEIGHBOURS = 28;
const NEIGHBOUR_REACH_CELLS = 2;
const NEIGHBOUR_REACH_HEIGHT_M = 1500;
const MOST_ERROR_MPS = 3;
/** The patterns' sizes are those at this distance from the centre, and at this height over it. */
const UNIT_M = 10_000;
const UNIT_HEIGHT_M = 1000;
/** A profile keeps its shear over about this depth. */
const SHEAR_DEPTH_M = 3000;
/** The vorticity of ordinary weather, which is allowed for even where no gradient is seen. */
const LEAST_VORTICITY_PER_SECOND = 4e-5;
/** What no fit shows: the pointing, and a fall speed that is 1 m/s off. */
const LEAST_ERROR_MPS = 0.2;

export interface WindCell {
  azimuthDeg: number;
  rangeM: number;
  heightM: number;
  uMps: number;
  vMps: number;
  divergencePerSecond: number;
  residualMps: number;
  /** The RMS length of the error of (u, v). */
  errorMps: number;
}

export interface WithheldCell extends Pick<WindCell, "azimuthDeg" | "rangeM"> {
  /** Bits of `Withheld`. */
  flags: number;
}

interface Cell {
  centre: { azimuthDeg: number; rangeM: number; xM: number; yM: number };
  /** Their velocities are without the fall. */
  patches: Map<number, Patch>;
  /** A linear wind through every sample, for the divergence and the residual. */
  linear: LeastSquares;
  elevations: Set<number>;
  hasUnknownFolds: boolean;
}

const CENTRE = { xM: 0, yM: 0, heightM: 0 };
type Place = typeof CENTRE;

/** A wind that is nil at the centre, and whose mean square difference between two places is twice `variogram`. */
const departure =
  (variogram: (a: Place, b: Place) => number) =>
  (a: Patch, b: Patch): number =>
    alignmentOf(a, b) * (variogram(a, CENTRE) + variogram(b, CENTRE) - variogram(a, b));

const PATTERNS: Pattern<Patch>[] = [
  // The four level gradients.
  { covarianceOf: departure((a, b) => (levelDistanceM(a, b) / UNIT_M) ** 2 / 2), sizes: [0.3, 1.5, 6, 25] },
  // The profile.
  {
    covarianceOf: departure(
      (a, b) =>
        ((SHEAR_DEPTH_M / UNIT_HEIGHT_M) ** 2 / 3) * (1 - smoothCorrelation((a.heightM - b.heightM) / SHEAR_DEPTH_M)),
    ),
    sizes: [2, 15, 100],
  },
  // Eddies of all sizes.
  { covarianceOf: departure((a, b) => levelDistanceM(a, b) / UNIT_M / 2), sizes: [0.3, 1, 3, 10] },
];

const evenlyFrom = <Item>(items: Item[], most: number): Item[] =>
  items.filter((_, at) => (at * most) % items.length < most);

/** The wind at the cell's centre, at the mean height of its gates. */
function fitCell({ centre, patches: byPlace, linear, elevations }: Cell, others: Patch[], reachM: number) {
  const own = [...byPlace.values()];
  if (linear.count < LEAST_SAMPLES || own.length < LEAST_PATCHES) return undefined;
  const heightM = own.reduce((sum, patch) => sum + patch.gates * patch.heightM, 0) / gatesIn(own);
  const riseM = (patch: Patch) => Math.abs(patch.heightM - heightM);
  const near = others.filter(
    (patch) => levelDistanceM(patch, centre) < reachM && riseM(patch) < NEIGHBOUR_REACH_HEIGHT_M,
  );
  const patches = [
    ...own.sort((a, b) => riseM(a) - riseM(b)).slice(0, MOST_PATCHES),
    ...evenlyFrom(near, MOST_NEIGHBOURS),
  ].map((patch) => ({
    ...patch,
    xM: patch.xM - centre.xM,
    yM: patch.yM - centre.yM,
    heightM: patch.heightM - heightM,
  }));
  const fit = fitCorrelated(patches, {
    valueOf: ({ velocityMps }) => velocityMps,
    terms: [({ east }) => east, ({ north }) => north],
    noiseOf: relativeNoiseIn(patches),
    patterns: PATTERNS,
  });
  // One elevation cannot tell a change with height from one with range.
  const plane = linear.solve(elevations.size > 1 ? 7 : 5);
  if (!fit || !plane) return undefined;
  // Eddies that are smaller than a patch blow at the centre too, and the residual is their size.
  const fitErrorMps = Math.sqrt(fit.variances[0] + fit.variances[1] + plane.residual ** 2);
  return {
    heightM,
    uMps: fit.values[0],
    vMps: fit.values[1],
    divergencePerSecond:
      linear.count >= LEAST_DIVERGENCE_SAMPLES ? (plane.values[2] + plane.values[3]) / UNIT_M : Number.NaN,
    residualMps: plane.residual,
    errorMps: Math.hypot(fitErrorMps, (LEAST_VORTICITY_PER_SECOND * centre.rangeM) / 2, LEAST_ERROR_MPS),
  };
}

/** Gathers the unfolded velocities of one volume. */
export class Vvp {
  readonly #rangeStepM: number;
  readonly #sectors: number;
  readonly #cells = new Map<number, Cell>();

  constructor(settings: Config["products"]["wind"]) {
    this.#rangeStepM = settings.vvp_range_step_m;
    this.#sectors = Math.round(360 / settings.vvp_sector_deg);
  }

  add(radial: Radial, freezingHeightM: number): void {
    const { VRADDH } = radial.fields;
    if (!VRADDH || radial.elevationDeg > MOST_ELEVATION_DEG) return;
    const stride = Math.ceil(STRETCH_M / radial.gateSpacingM);
    for (let first = 0; first < radial.gates; first += stride) {
      let [count, gateSum, sumMps, hasUnknownFolds, last] = [0, 0, 0, false, first];
      for (let gate = first; gate < Math.min(first + stride, radial.gates); gate++) {
        hasUnknownFolds ||= hasUnknownFold(radial, gate);
        if (Number.isNaN(VRADDH[gate])) continue;
        count++;
        gateSum += gate;
        sumMps += VRADDH[gate];
        last = gate;
      }
      const rangeM = gateRangeM(radial, count > 0 ? gateSum / count : first);
      if (rangeM <= 0 || (count === 0 && !hasUnknownFolds)) continue;
      const patch = patchAlong(radial, rangeM, sumMps / count, count);
      patch.velocityMps += fallMps(fallingDbz(radial, last), patch.heightM, freezingHeightM) * patch.up;
      this.#enter(patch, radial, groundRangeM(rangeM, radial.elevationDeg));
    }
  }

  /** Every cell that has echo, with its wind or with the reason for none. */
  cells(): { winds: WindCell[]; withheld: WithheldCell[] } {
    const [winds, withheld]: [WindCell[], WithheldCell[]] = [[], []];
    const cells = [...this.#cells].sort(([a], [b]) => a - b).map(([, cell]) => cell);
    const reachM = NEIGHBOUR_REACH_CELLS * this.#rangeStepM;
    for (const cell of cells) {
      const centre = { azimuthDeg: cell.centre.azimuthDeg, rangeM: cell.centre.rangeM };
      const others = cells
        .filter((other) => other !== cell && levelDistanceM(other.centre, cell.centre) < 2 * reachM)
        .flatMap(({ patches }) => [...patches.values()]);
      const wind = fitCell(cell, others, reachM);
      if (!wind) withheld.push({ ...centre, flags: lackOf(cell.patches.size > 0, cell.hasUnknownFolds) });
      else if (isUncertain(wind.errorMps, Math.hypot(wind.uMps, wind.vMps), MOST_ERROR_MPS))
        withheld.push({ ...centre, flags: Withheld.uncertain });
      else winds.push({ ...centre, ...wind });
    }
    return { winds, withheld };
  }

  /** A patch without gates stands for echo whose fold is unknown. */
  #enter(patch: Patch, { azimuthDeg, scan }: Radial, groundM: number): void {
    const [across, along] = [(wrapDeg(azimuthDeg) * this.#sectors) / 360, groundM / this.#rangeStepM];
    const key = Math.floor(across) + this.#sectors * Math.floor(along);
    const cell = this.#cells.get(key) ?? this.#open(key);
    cell.hasUnknownFolds ||= patch.gates === 0;
    if (patch.gates === 0) return;
    cell.elevations.add(scan.fixedAngleDeg);
    const [row, column] = [Math.floor(PATCHES_ACROSS * (across % 1)), Math.floor(PATCHES_ACROSS * (along % 1))];
    const layer = Math.floor(patch.heightM / PATCH_DEPTH_M);
    gather(cell.patches, (layer * PATCHES_ACROSS + row) * PATCHES_ACROSS + column, patch);
    const { east, north, velocityMps } = patch;
    const [x, y, z] = [patch.xM - cell.centre.xM, patch.yM - cell.centre.yM, patch.heightM].map((m) => m / UNIT_M);
    // u₀, v₀, ∂u/∂x, ∂v/∂y, the shearing deformation, ∂u/∂z and ∂v/∂z.
    cell.linear.add([east, north, east * x, north * y, east * y + north * x, east * z, north * z], velocityMps);
  }

  #open(key: number): Cell {
    const azimuthDeg = (((key % this.#sectors) + 0.5) * 360) / this.#sectors;
    const rangeM = (Math.floor(key / this.#sectors) + 0.5) * this.#rangeStepM;
    const [xM, yM] = [Math.sin, Math.cos].map((part) => rangeM * part(azimuthDeg * RAD_PER_DEG));
    const cell: Cell = {
      centre: { azimuthDeg, rangeM, xM, yM },
      patches: new Map(),
      linear: new LeastSquares(7),
      elevations: new Set(),
      hasUnknownFolds: false,
    };
    this.#cells.set(key, cell);
    return cell;
  }
}
