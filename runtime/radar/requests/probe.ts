import type { Config } from "../../../config/schema/index.ts";
import { wavelengthM } from "../../../dsp/physics/propagation.ts";
import { toDb } from "../../../dsp/physics/units.ts";
import type { Voltages } from "../../../dsp/probe.ts";
import { isoTime, rounded } from "../../messages/radial-record.ts";
import type { Probe } from "../../messages/requests.ts";
import type { ProbeCatch } from "../loop/probes.ts";
import { spectraOf } from "../products/profile-records.ts";
import { orNull } from "../products/records.ts";

/** A profiler's spectra of more values than this would hold up the link. */
const MOST_SPECTRAL_VALUES = 100_000;

const shortened = ({ i, q }: Voltages): Voltages => ({
  i: i.map((value) => Number(value.toPrecision(6))),
  q: q.map((value) => Number(value.toPrecision(6))),
});

export function probeOf({ radial, series }: ProbeCatch, config: Config): Probe {
  const { fields, spectra } = radial;
  const gate = Math.round((series.rangeM - radial.firstGateM) / radial.gateSpacingM);
  const valueIn = (field?: Float32Array) => orNull(field?.[gate] ?? Number.NaN, 2);
  return {
    time: isoTime(radial.timeUnixSeconds),
    azimuth_deg: rounded(radial.azimuthDeg, 3),
    elevation_deg: rounded(radial.elevationDeg, 3),
    range_m: rounded(series.rangeM, 3),
    wavelength_m: wavelengthM(config.radar.frequency_mhz),
    nyquist_mps: rounded(radial.nyquistMps, 4),
    unit_dbm: rounded(toDb(series.sampleScale ** 2), 3),
    noise_dbm: orNull(radial.noiseDbm[0] ?? Number.NaN, 2),
    snr_db: valueIn(fields.SNRH),
    velocity_mps: valueIn(fields.VRADH),
    width_mps: valueIn(fields.WRADH),
    first_gate_m: radial.firstGateM,
    gate_spacing_m: radial.gateSpacingM,
    power_dbm: series.powers.map((power) => orNull(power > 0 ? toDb(power * series.sampleScale ** 2) : Number.NaN, 1)),
    time_us: series.seconds.map((seconds) => rounded(1e6 * seconds, 3)),
    before: shortened(series.before),
    after: series.after && shortened(series.after),
    spectra:
      spectra && spectra.length * spectra[0].length <= MOST_SPECTRAL_VALUES ? spectraOf(radial, spectra) : undefined,
  };
}
