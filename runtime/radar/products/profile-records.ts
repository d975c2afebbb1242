import type { Config } from "../../../config/schema/index.ts";
import { meanOf, medianOf } from "../../../dsp/algebra/statistics.ts";
import { gateRangeM } from "../../../dsp/data/dwell.ts";
import type { CrossBeam, Radial } from "../../../dsp/data/radial.ts";
import { dbzPerCn2Of, dissipationWPerKg } from "../../../dsp/physics/air.ts";
import { axesAcross } from "../../../dsp/physics/angles.ts";
import { fromDb, toDb } from "../../../dsp/physics/units.ts";
import type { BeamLevel } from "../../../dsp/wind/beam-swinging.ts";
import { birdLayersOf } from "../../../dsp/wind/birds.ts";
import { airLooksOf, momentumFlux, turbulentVariance } from "../../../dsp/wind/turbulence.ts";
import type { ApparentWind, BeamProfile, Spectra } from "../../messages/products.ts";
import { isoTime, rounded } from "../../messages/radial-record.ts";
import { orNull, stamp } from "./records.ts";

const LEAST_VERTICAL_DEG = 85;

const significant = (value: number): number | null => (Number.isFinite(value) ? Number(value.toPrecision(3)) : null);

const beamOf = (radial: Radial) => ({
  azimuth_deg: rounded(radial.azimuthDeg, 3) % 360,
  elevation_deg: rounded(radial.elevationDeg, 3),
  range_m: Array.from(radial.flags, (_, gate) => rounded(gateRangeM(radial, gate), 3)),
});

export interface Span {
  startSeconds: number;
  endSeconds: number;
  isComplete: boolean;
}

export function beamProfileOf(
  config: Config,
  span: Span,
  levels: BeamLevel[],
  beams: BeamProfile["beams"],
): BeamProfile {
  const column = (pick: (level: BeamLevel, at: number) => number, decimals = 2) =>
    levels.map((level, at) => orNull(pick(level, at), decimals));
  const variances = levels.map((_, at) => turbulentVariance(config.radar.beamwidth_deg, levels, at));
  const fluxes = levels.map(momentumFlux);
  return {
    ...stamp("wind_profile", span.endSeconds),
    method: "dbs",
    start_time: isoTime(span.startSeconds),
    period_min: config.profiler.period_min,
    complete: span.isComplete,
    beams,
    height_m: levels.map(({ heightM }) => rounded(heightM, 1)),
    u_mps: column(({ wind }) => wind[0]),
    v_mps: column(({ wind }) => wind[1]),
    w_mps: column(({ wind }) => wind[2]),
    error_mps: column(({ errorMps }) => errorMps),
    residual_mps: column(({ residualMps }) => residualMps),
    flags: levels.map(({ flags }) => flags),
    bird_share: column(({ birdShare }) => birdShare),
    bird_layers: birdLayersOf(levels).map(({ bottomM, topM }) => ({
      bottom_m: rounded(bottomM, 1),
      top_m: rounded(topM, 1),
    })),
    consensus: column(({ looks }) => meanOf(looks.map(({ share }) => share))),
    snr_db: column(({ looks }) => medianOf(looks.map(({ snrDb }) => snrDb)), 1),
    cn2: levels.map((level) =>
      significant(fromDb(medianOf(airLooksOf(level).map(({ dbz }) => dbz)) - dbzPerCn2Of(config.radar))),
    ),
    turbulence_mps: column((_, at) => Math.sqrt(variances[at])),
    dissipation_w_per_kg: variances.map((variance) =>
      significant(dissipationWPerKg(variance, config.profiler.buoyancy_frequency_per_s)),
    ),
    uw_m2_per_s2: column((_, at) => fluxes[at][0], 3),
    vw_m2_per_s2: column((_, at) => fluxes[at][1], 3),
    virtual_temperature_k: column(({ temperatureK }) => temperatureK),
  };
}

export const spectraOf = (radial: Radial, spectra: Float32Array[]): Spectra => ({
  ...stamp("spectra", radial.timeUnixSeconds),
  ...beamOf(radial),
  nyquist_mps: rounded(radial.nyquistMps, 4),
  over_noise_db: spectra.map((spectrum) => Array.from(spectrum, (power) => orNull(toDb(power), 1))),
});

export function apparentWindOf(radial: Radial, gates: (CrossBeam | null)[]): ApparentWind {
  const column = (pick: (gate: CrossBeam) => number, decimals = 2) =>
    gates.map((gate) => orNull(gate ? pick(gate) : undefined, decimals));
  const [right, up] = axesAcross(radial);
  const isVertical = Math.abs(radial.elevationDeg - 90) <= 90 - LEAST_VERTICAL_DEG;
  const level = (axis: number) =>
    column(({ fcaRightMps, fcaUpMps }) => (isVertical ? fcaRightMps * right[axis] + fcaUpMps * up[axis] : Number.NaN));
  return {
    ...stamp("apparent_wind", radial.timeUnixSeconds),
    ...beamOf(radial),
    right_mps: column(({ rightMps }) => rightMps),
    up_mps: column(({ upMps }) => upMps),
    apparent_u_mps: level(0),
    apparent_v_mps: level(1),
    fca_right_mps: column(({ fcaRightMps }) => fcaRightMps),
    fca_up_mps: column(({ fcaUpMps }) => fcaUpMps),
    shear_per_s: column(({ shearPerSecond }) => shearPerSecond, 5),
    turbulence_mps: column(({ turbulenceMps }) => turbulenceMps),
    dual_beam_shear_per_s: column(({ dualShearPerSecond }) => dualShearPerSecond, 5),
    dual_beam_turbulence_mps: column(({ dualTurbulenceMps }) => dualTurbulenceMps),
  };
}
