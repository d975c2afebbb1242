// How much brighter the melting layer makes each gate than the rain under it. The sweep's own mean profile says so (Zhang and
// Qi 2010). Until it has enough rays, the profile of the sweep that found the layer stands in, blurred by this ray's beam.
import { gateRangeM } from "../data/dwell.ts";
import { fromDb, RAD_PER_DEG, toDb } from "../physics/units.ts";
import { Zone } from "./classes.ts";
import { BIN_M, BINS, binOfHeight, type Means, type Ray } from "./height-profile.ts";
import { beamSpreadOf, type Layer, MOST_OVER_BAND_DB } from "./melting-layer.ts";
import { MOST_STRATIFORM_DBZ } from "./melting-signs.ts";

/** The half-power edges of the beam, in deviations of its two-way pattern. */
const BEAM_EDGE = 2 * Math.sqrt(Math.LN2);
/** The beam is sampled at these deviations, with the weights of a Gaussian. */
const BEAM_TAPS = [-2.4, -1.8, -1.2, -0.6, 0, 0.6, 1.2, 1.8, 2.4];
const BEAM_WEIGHTS = BEAM_TAPS.map((tap) => (0.6 * Math.exp(-0.5 * tap ** 2)) / Math.sqrt(2 * Math.PI));
/** The found profile counts as this many rays of the sweep's own. This and the limits below are from the study `melting`. */
const FOUND_RAYS = 1;
/** The rain under the band is the mean of this many bins. */
const RAIN_BINS = 5;
/** The sweep's own profile may go this far beyond the found one. More is a change of the rain over the ground. */
const LEEWAY_DB = 2;
/** An echo is convective where the band should be bright, if it is this strong and its RHOHV shows no melting. */
const LEAST_CONVECTIVE_DBZ = 36;
const LEAST_BRIGHT_DB = 3;
const LEAST_UNMELTED_RHOHV = 0.975;

export class BrightBand {
  readonly #beamSpread: number;
  readonly #excessDb = new Float32Array(BINS);
  #rainDbz = Number.NaN;

  constructor(beamwidthDeg: number) {
    this.#beamSpread = beamSpreadOf(beamwidthDeg);
  }

  /** Writes where each gate's beam lies against the layer (Park et al. 2009). Convection carries rain through it. */
  fillZones({ radial, heightsM }: Ray, { bottomM, topM }: Layer, excessDb: Float32Array, zones: Uint8Array): void {
    const edge = BEAM_EDGE * this.#spreadOf(radial.elevationDeg);
    for (let gate = 0; gate < zones.length; gate++) {
      const heightM = heightsM[gate];
      const edgeM = edge * gateRangeM(radial, gate);
      if (heightM < bottomM) zones[gate] = heightM + edgeM < bottomM ? Zone.under : Zone.lower;
      else if (heightM > topM) zones[gate] = heightM - edgeM > topM ? Zone.over : Zone.leaving;
      else zones[gate] = 2 * heightM < bottomM + topM || Number.isNaN(excessDb[gate]) ? Zone.lower : Zone.upper;
    }
  }

  /** Writes each gate's excess over the rain, and NaN where its beam misses the band. `stepDb` is the sweep's own profile. */
  fillExcess({ radial, heightsM }: Ray, layer: Layer, stepDb: Means, out: Float32Array): void {
    const spread = this.#spreadOf(radial.elevationDeg);
    const blurAt = (gate: number) =>
      Math.sqrt(Math.max((spread * gateRangeM(radial, gate)) ** 2 - layer.beamDeviationM ** 2, 0));
    let [first, last] = [out.length, -1];
    for (let gate = 0; gate < out.length; gate++) {
      const beyondM = Math.max(layer.seenFromM - heightsM[gate], heightsM[gate] - layer.seenToM);
      if (heightsM[gate] < 0 || heightsM[gate] >= BINS * BIN_M || beyondM > BEAM_EDGE * blurAt(gate)) continue;
      first = Math.min(first, gate);
      last = gate;
    }
    out.fill(Number.NaN);
    this.#rainDbz = layer.rainDbz;
    if (last < 0) return;

    const excessDb = this.#excessDb;
    const [firstBin, lastBin] = [binOfHeight(heightsM[first]), binOfHeight(heightsM[last])];
    const ownShare = (bin: number) =>
      radial.scan.mode === "rhi" ? 0 : stepDb.weights[bin] / (stepDb.weights[bin] + FOUND_RAYS);
    // The sweep's own profile is kept as how far it has strayed from the found one, since the mean of the rain under the band.
    const rainBin = Math.max(firstBin - RAIN_BINS, 0);
    for (let bin = rainBin, gate = first, lastDb = 0, strayDb = 0; bin <= lastBin; bin++) {
      while (gate < last && binOfHeight(heightsM[gate]) < bin) gate++;
      const foundDb = blurred(layer.excessDb, bin, blurAt(gate) / BIN_M);
      const share = ownShare(bin - 1) * Math.min((bin - rainBin) / RAIN_BINS, 1);
      strayDb += share * (stepDb.at(bin - 1) - (foundDb - lastDb)) || 0;
      lastDb = foundDb;
      const sharpDb = layer.excessDb[bin];
      excessDb[bin] = Math.min(
        Math.max(foundDb + strayDb, Math.min(foundDb, sharpDb, 0) - LEEWAY_DB),
        Math.max(foundDb, sharpDb) + LEEWAY_DB,
      );
    }
    for (let gate = first; gate <= last; gate++) {
      const place = Math.min(Math.max(heightsM[gate] / BIN_M - 0.5, firstBin), lastBin);
      const bin = Math.floor(place);
      out[gate] = excessDb[bin] + (place - bin) * (excessDb[Math.min(bin + 1, lastBin)] - excessDb[bin]);
    }
  }

  /** Whether a gate with that excess holds the band, and not convection. Z and RHOHV are means along the ray. */
  holds(excessDb: number, dbz: number, rhohv: number): boolean {
    if (!(dbz - excessDb <= MOST_STRATIFORM_DBZ)) return false;
    if (dbz < LEAST_CONVECTIVE_DBZ) return true;
    if (Number.isNaN(rhohv)) return dbz - excessDb <= this.#rainDbz + MOST_OVER_BAND_DB;
    return excessDb < LEAST_BRIGHT_DB || rhohv < LEAST_UNMELTED_RHOHV;
  }

  /** The beam's deviation in height, for each metre of range. */
  #spreadOf(elevationDeg: number): number {
    return this.#beamSpread * Math.abs(Math.cos(elevationDeg * RAD_PER_DEG));
  }
}

/** A profile at one bin, as a beam of that deviation sees it. */
function blurred(profileDb: Float32Array, bin: number, deviationBins: number): number {
  if (deviationBins < 0.5) return profileDb[bin];
  let power = 0;
  for (let tap = 0; tap < BEAM_TAPS.length; tap++) {
    const at = Math.min(Math.max(Math.round(bin + BEAM_TAPS[tap] * deviationBins), 0), BINS - 1);
    power += BEAM_WEIGHTS[tap] * fromDb(profileDb[at]);
  }
  return toDb(power);
}
