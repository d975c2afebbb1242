// A point target's echo, summed along the range, is that of a slab of weather with the same cross-section in the beam:
// Σ Z·Δr = σ / (beam area · η per Z). The pulse's shape, the filter and every loss drop out (Atlas and Mossop 1960).
import type { Config } from "../../config/schema/index.ts";
import { deviationOf, meanOf, medianOf } from "../algebra/statistics.ts";
import { gateRangeM } from "../data/dwell.ts";
import { GateFlag, type Radial } from "../data/radial.ts";
import { type Pointing, separationDeg } from "../physics/angles.ts";
import { calibratedSeconds } from "../physics/calibration.ts";
import { unambiguousRangeM, wavelengthM } from "../physics/propagation.ts";
import {
  beamAreaM2,
  farFieldM,
  reflectivityPerZ,
  sphereCrossSectionM2,
  trihedralCrossSectionM2,
} from "../physics/radar-equation.ts";
import { bandwidthGain, rangeWeight } from "../physics/receiver.ts";
import { fromDb, RAD_PER_DEG, toDb } from "../physics/units.ts";
import { fixed, type Measurement, type Meter } from "./meter.ts";

/** The echo is sought, and summed, within this many pulse lengths. */
const REACH_PULSES = 2.5;
const LEAST_SNR_DB = 20;
const LEAST_OVER_BACKGROUND_DB = 20;
const MOST_FLUCTUATION_DB = 1;
const MOST_SAMPLING_DB = 1.5;
const LEAST_DWELLS = 5;
/** This far off the axis, the echo is 0.24 dB down. */
const SAME_BEAM_SHARE = 0.1;
/** With fewer wavelengths round it, a sphere's cross-section swings by over 0.5 dB about its shadow's area. */
const LEAST_SPHERE_WAVELENGTHS = 10;
const LEAST_EDGE_WAVELENGTHS = 4;

export type Target = { rangeM: number } & ({ sphereM: number } | { trihedralM: number } | { crossSectionM2: number });

interface Look extends Pointing {
  /** Σ Z·Δr/r², under a constant of 0 dB. */
  sum: number;
  /** Of the strongest gate, and how many gates from it the power is centred. */
  peakM: number;
  centre: number;
  snrDb: number;
  overBackgroundDb: number;
  isSaturated: boolean;
}

function crossSectionOf(target: Target, wavelength: number): number | string {
  if ("crossSectionM2" in target) return target.crossSectionM2;
  const [sizeM, leastM] =
    "sphereM" in target
      ? [target.sphereM, (LEAST_SPHERE_WAVELENGTHS * wavelength) / Math.PI]
      : [target.trihedralM, LEAST_EDGE_WAVELENGTHS * wavelength];
  if (sizeM < leastM)
    return `A target under ${fixed(leastM)} m resonates at this wavelength. Use a larger one, or give its cross-section`;
  return "sphereM" in target ? sphereCrossSectionM2(sizeM) : trihedralCrossSectionM2(sizeM, wavelength);
}

/**
 * Gates a pulse apart catch more of an echo that is centred on one than of an echo between two. For a range of such
 * offsets, in gates: where the gates' power is centred, and their sum over the integral.
 */
function samplingsOf(spacingPulses: number, product: number) {
  const reach = Math.ceil((2 * REACH_PULSES) / spacingPulses);
  return Array.from({ length: 101 }, (_, step) => {
    const offset = step / 100 - 0.5;
    let [sum, moment] = [0, 0];
    for (let gate = -reach; gate <= reach; gate++) {
      const power = rangeWeight((gate - offset) * spacingPulses, product) ** 2;
      sum += power;
      moment += power * gate;
    }
    return { offset, centre: moment / sum, gainDb: toDb((sum * spacingPulses) / bandwidthGain(product)) };
  });
}

export class ReflectivityMeter implements Meter {
  readonly overrides = {
    calibration: { radar_constant_db: 0, dbz_correction_db: 0 },
    processing: { clutter: { filter: "none", point_target_db: null }, saturated_gates: "keep" },
  } as const;
  readonly #target: Target;
  readonly #looks: Look[] = [];
  #first: { config: Config; resolutionSeconds: number; gateSpacingM: number } | undefined;

  constructor(target: Target) {
    this.#target = target;
  }

  add(radial: Radial, config: Config): void {
    const { resolutionSeconds, gateSpacingM, fields } = radial;
    this.#first ??= { config, resolutionSeconds, gateSpacingM };
    if (resolutionSeconds !== this.#first.resolutionSeconds || gateSpacingM !== this.#first.gateSpacingM) return;
    const reach = Math.ceil((REACH_PULSES * unambiguousRangeM(resolutionSeconds)) / gateSpacingM);
    const around = (centre: number, from: number, to: number) =>
      Array.from({ length: to - from + 1 }, (_, at) => centre + from + at).filter((gate) => gate in radial.flags);
    // The range correction is taken back out, since it is the target's own that counts.
    const powerAt = (gate: number) => fromDb(fields.DBZH?.[gate] ?? Number.NaN) / gateRangeM(radial, gate) ** 2 || 0;
    const [peak] = around(Math.round((this.#target.rangeM - radial.firstGateM) / gateSpacingM), -reach, reach).sort(
      (a, b) => powerAt(b) - powerAt(a),
    );
    if (!(peak >= reach && peak + reach < radial.gates && powerAt(peak) > 0)) return;
    const gates = around(peak, -reach, reach);
    const power = gates.reduce((sum, gate) => sum + powerAt(gate), 0);
    const beside = [...around(peak, -3 * reach, -reach - 1), ...around(peak, reach + 1, 3 * reach)];
    this.#looks.push({
      azimuthDeg: radial.azimuthDeg,
      elevationDeg: radial.elevationDeg,
      sum: power * gateSpacingM,
      peakM: gateRangeM(radial, peak),
      centre: gates.reduce((sum, gate) => sum + (powerAt(gate) * (gate - peak)) / power, 0),
      snrDb: fields.SNRH?.[peak] ?? Number.NaN,
      overBackgroundDb: toDb(powerAt(peak) / meanOf(beside.map(powerAt))),
      isSaturated: gates.some((gate) => radial.flags[gate] & GateFlag.saturated),
    });
  }

  result(): Measurement | string {
    if (!this.#first || this.#looks.length === 0)
      return `It has no echo at ${this.#target.rangeM} m with gates on both sides`;
    const { config, resolutionSeconds, gateSpacingM } = this.#first;
    const { beamwidth_deg: beamwidthDeg, frequency_mhz, bandwidth_product, dielectric_factor } = config.radar;
    const strongest = this.#looks.reduce((best, look) => (look.sum > best.sum ? look : best));
    const looks = this.#looks.filter((look) => separationDeg(look, strongest) <= SAME_BEAM_SHARE * beamwidthDeg);
    const middle = (key: "snrDb" | "overBackgroundDb") => medianOf(looks.map((look) => look[key]));
    const samplings = samplingsOf(gateSpacingM / unambiguousRangeM(resolutionSeconds), bandwidth_product);
    const echoes = looks.map(({ sum, peakM, centre }) => {
      const { offset, gainDb } = samplings.find((sampling) => sampling.centre >= centre) ?? samplings[100];
      const atM = peakM + offset * gateSpacingM;
      return { atM, db: toDb(sum * atM ** 2) - gainDb };
    });
    const [wavelength, rangeM] = [wavelengthM(frequency_mhz), medianOf(echoes.map(({ atM }) => atM))];
    const crossSectionM2 = crossSectionOf(this.#target, wavelength);
    const leastRangeM = farFieldM(beamwidthDeg * RAD_PER_DEG, wavelength);
    const fluctuationDb = deviationOf(echoes.map(({ db }) => db));
    const samplingDb = Math.max(...samplings.map(({ gainDb }) => Math.abs(gainDb)));

    if (typeof crossSectionM2 === "string") return crossSectionM2;
    if (samplingDb > MOST_SAMPLING_DB)
      return "The gates are too far apart to add the echo up. Space them by one pulse length or less";
    if (rangeM < leastRangeM) return `The target is in the near field. Put it beyond ${Math.ceil(leastRangeM)} m`;
    if (looks.length < LEAST_DWELLS) return `Under ${LEAST_DWELLS} dwells point at the target. Hold the beam on it`;
    if (looks.some(({ isSaturated }) => isSaturated))
      return "The echo clips the ADC. Use a smaller or a farther target";
    if (middle("snrDb") < LEAST_SNR_DB)
      return `The echo is ${fixed(middle("snrDb"), 1)} dB over the noise, and needs ${LEAST_SNR_DB}`;
    if (middle("overBackgroundDb") < LEAST_OVER_BACKGROUND_DB)
      return `The echo is ${fixed(middle("overBackgroundDb"), 1)} dB over the gates beside it, and needs ${LEAST_OVER_BACKGROUND_DB}. Raise the target clear of the ground, in dry weather`;
    if (fluctuationDb > MOST_FLUCTUATION_DB)
      return `The echo varies by ${fixed(fluctuationDb, 1)} dB, so the target moves in the beam or is not alone`;

    const expected =
      crossSectionM2 / beamAreaM2(beamwidthDeg * RAD_PER_DEG, rangeM) / reflectivityPerZ(dielectric_factor, wavelength);
    const sharedSeconds = calibratedSeconds(config);
    const value = toDb((expected * resolutionSeconds) / sharedSeconds) - meanOf(echoes.map(({ db }) => db));
    // Ground in the target's own gate adds to its voltage, at any phase.
    const backgroundDb = toDb(1 + Math.SQRT2 * fromDb(-middle("overBackgroundDb") / 2));
    return {
      value,
      // The filter is not quite Gaussian, so a third of the correction for sampling is in doubt.
      uncertainty: Math.hypot(fluctuationDb, samplingDb / 3, backgroundDb),
      unit: "dB",
      notes: [
        `From ${looks.length} dwells on ${Number(crossSectionM2.toPrecision(4))} m² at ${Math.round(rangeM)} m, for a pulse of ${fixed(1e6 * sharedSeconds, 3)} µs.`,
        `It takes the cross-section, the aim and the beam width of ${beamwidthDeg}° as right. 5% in that width is 0.4 dB.`,
      ],
      calibration: { radar_constant_db: fixed(value), dbz_correction_db: 0 },
    };
  }
}
