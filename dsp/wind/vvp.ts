// Volume velocity processing (Waldteufel and Corbin 1979): a wind that is linear within each sector of a volume. One radar
// cannot see vorticity, so it is taken as zero; where it is not, the wind across the beam is off by half of it times the range.
import type { Config } from "../../config/schema/index.ts";
import { LeastSquares } from "../algebra/least-squares.ts";
import { gateRangeM } from "../data/dwell.ts";
import type { Radial } from "../data/radial.ts";
import { beamHeightM, groundRangeM } from "../physics/propagation.ts";
import { RAD_PER_DEG } from "../physics/units.ts";
import { fallMps } from "./fall-speed.ts";
import { fallingDbz } from "./tracers.ts";

const MOST_ELEVATION_DEG = 12;
/** Gates this far apart are used. */
const STRIDE_M = 500;
/** What a linear wind misses is the flow of the cells within it, which is alike over about this distance. */
const ALIKE_KM = 5;
const LEAST_SAMPLES = 100;
const MOST_ERROR_MPS = 2;

export interface WindCell {
  azimuthDeg: number;
  rangeM: number;
  heightM: number;
  uMps: number;
  vMps: number;
  divergencePerSecond: number;
  residualMps: number;
  errorMps: number;
}

/** Gathers the unfolded velocities of one volume. Lengths in the fit are in km. */
export class Vvp {
  readonly #rangeStepM: number;
  readonly #cells = new Map<
    number,
    { fit: LeastSquares; heightsKm: number; elevations: Set<number>; tiles: Set<number> }
  >();
  readonly #sectors: number;

  constructor(settings: Config["products"]["wind"]) {
    this.#rangeStepM = settings.vvp_range_step_m;
    this.#sectors = Math.round(360 / settings.vvp_sector_deg);
  }

  add(radial: Radial, freezingHeightM: number): void {
    const { VRADDH } = radial.fields;
    if (!VRADDH || radial.elevationDeg > MOST_ELEVATION_DEG) return;
    const [level, up] = [Math.cos, Math.sin].map((part) => part(radial.elevationDeg * RAD_PER_DEG));
    const [east, north] = [Math.sin, Math.cos].map((part) => part(radial.azimuthDeg * RAD_PER_DEG));
    const sector = Math.floor((radial.azimuthDeg * this.#sectors) / 360);
    for (let gate = 0; gate < radial.gates; gate += Math.ceil(STRIDE_M / radial.gateSpacingM)) {
      const rangeM = gateRangeM(radial, gate);
      if (Number.isNaN(VRADDH[gate]) || rangeM <= 0) continue;
      const [groundM, heightM] = [groundRangeM(rangeM, radial.elevationDeg), beamHeightM(rangeM, radial.elevationDeg)];
      const key = sector + this.#sectors * Math.floor(groundM / this.#rangeStepM);
      const cell = this.#cells.get(key) ?? {
        fit: new LeastSquares(7),
        heightsKm: 0,
        elevations: new Set(),
        tiles: new Set(),
      };
      this.#cells.set(key, cell);
      const { azimuthDeg, rangeM: centreM } = this.#centreOf(key);
      const x = (groundM * east - centreM * Math.sin(azimuthDeg * RAD_PER_DEG)) / 1000;
      const y = (groundM * north - centreM * Math.cos(azimuthDeg * RAD_PER_DEG)) / 1000;
      const z = heightM / 1000;
      const levelMps = (VRADDH[gate] + fallMps(fallingDbz(radial, gate), heightM, freezingHeightM) * up) / level;
      // u₀, v₀, ∂u/∂x, ∂v/∂y, the shearing deformation, ∂u/∂z and ∂v/∂z.
      cell.fit.add([east, north, east * x, north * y, (east * y + north * x) / 2, east * z, north * z], levelMps);
      cell.heightsKm += z;
      cell.tiles.add(1000 * Math.round(x / ALIKE_KM) + Math.round(y / ALIKE_KM));
      cell.elevations.add(radial.scan.fixedAngleDeg);
    }
  }

  /** The cells whose wind is known, each at the mean height of its gates. */
  cells(): WindCell[] {
    return [...this.#cells]
      .sort(([a], [b]) => a - b)
      .flatMap(([key, { fit, heightsKm, elevations, tiles }]) => {
        // One elevation cannot tell a change with height from one with range.
        const solution = fit.count >= LEAST_SAMPLES ? fit.solve(elevations.size > 1 ? 7 : 5) : undefined;
        if (!solution) return [];
        const [u, v, alongX, alongY, , uShear = 0, vShear = 0] = solution.values;
        const z = heightsKm / fit.count;
        const spread = Math.hypot(solution.spreadOf([1, 0, 0, 0, 0, z, 0]), solution.spreadOf([0, 1, 0, 0, 0, 0, z]));
        const errorMps = solution.residual * spread * Math.sqrt(fit.count / tiles.size);
        const wind = { uMps: u + uShear * z, vMps: v + vShear * z, divergencePerSecond: (alongX + alongY) / 1000 };
        return errorMps <= MOST_ERROR_MPS
          ? [{ ...this.#centreOf(key), heightM: 1000 * z, ...wind, residualMps: solution.residual, errorMps }]
          : [];
      });
  }

  #centreOf(key: number): { azimuthDeg: number; rangeM: number } {
    return {
      azimuthDeg: (((key % this.#sectors) + 0.5) * 360) / this.#sectors,
      rangeM: (Math.floor(key / this.#sectors) + 0.5) * this.#rangeStepM,
    };
  }
}
