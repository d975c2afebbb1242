import { coherentSumsOf } from "../../../config/devices.ts";
import { receiverOf } from "../../../config/receivers/index.ts";
import type { Config } from "../../../config/schema/index.ts";
import { compressionFilterOf } from "../../../dsp/compression/filter.ts";
import { type Dwell, gateRangeM } from "../../../dsp/data/dwell.ts";
import type { Radial } from "../../../dsp/data/radial.ts";
import { processingOf } from "../../../dsp/modes/index.ts";
import { DEFAULT_SNR_DB, falseAlarmSnr } from "../../../dsp/moments/detection.ts";
import { calibratedNoiseDbm, calibratedSeconds, gasLossDb, radarConstantDb } from "../../../dsp/physics/calibration.ts";
import {
  kdpDeviationDegPerKm,
  phidpDeviationDeg,
  reflectivityDeviationDb,
  velocityDeviation,
  zdrDeviationDb,
} from "../../../dsp/physics/errors.ts";
import { beamHeightM, groundRangeM, nyquistMps, wavelengthM } from "../../../dsp/physics/propagation.ts";
import { fromDb, toDb } from "../../../dsp/physics/units.ts";
import { chipsOf } from "../../../dsp/waveforms/pulse-codes.ts";
import type { Sensitivity } from "../../messages/figures.ts";

/** The rain that the expected errors are for. */
export const TYPICAL_RAIN = { snrDb: 20, widthMps: 2, rhohv: 0.99 };
const RANGES_KM = [1, 3, 10, 30, 100, 300];

function errorsOf({ radar, products }: Config, { pulses, prtSeconds, gateSpacingM }: Radial): Sensitivity["errors"] {
  const meanPrtSeconds = prtSeconds.reduce((sum, seconds) => sum + seconds) / prtSeconds.length;
  const intervalMps = 2 * nyquistMps(wavelengthM(radar.frequency_mhz), meanPrtSeconds);
  const { snrDb, widthMps, rhohv } = TYPICAL_RAIN;
  const echo = { pulses, width: widthMps / intervalMps, snr: fromDb(snrDb), rhohv };
  // In a stagger, each PRT has its share of the pairs.
  const velocityMps = intervalMps * velocityDeviation({ ...echo, pulses: pulses / prtSeconds.length });
  const single = {
    dbz_db: reflectivityDeviationDb(echo),
    velocity_mps: Math.min(velocityMps, intervalMps / 12 ** 0.5),
  };
  if (radar.polarization !== "dual") return single;
  const fitGates = 2 * Math.max(Math.round(products.kdp.light_window_m / gateSpacingM / 2), 2) + 1;
  return {
    ...single,
    zdr_db: zdrDeviationDb(echo),
    phidp_deg: phidpDeviationDeg(echo),
    kdp_deg_per_km: kdpDeviationDegPerKm(phidpDeviationDeg(echo), fitGates, gateSpacingM),
  };
}

/** Of one chip in one pulse, for a peak 0.5 m/s wide that stands four deviations over the averaged noise. */
function leastSpectralSnrDb({ pulses, pulseCode }: Dwell, radial: Radial, points: number, wavelength: number): number {
  const step = nyquistMps(wavelength, radial.prtSeconds[0]) / radial.nyquistMps;
  const peakBins = (Math.sqrt(Math.PI) * points) / (2 * radial.nyquistMps);
  return toDb((4 * Math.sqrt((peakBins * points * step) / pulses)) / points / step / (pulseCode?.chips ?? 1));
}

export function sensitivityOf(config: Config, dwell: Dwell, radial: Radial, elevationDeg: number): Sensitivity {
  const { calibration, processing } = config;
  const constantDb = radarConstantDb(config, radial.resolutionSeconds);
  const [calibratedDbm] = calibratedNoiseDbm(config);
  const bandwidthRatio = receiverOf(config).matchesFilterToPulse
    ? calibratedSeconds(config) / radial.resolutionSeconds
    : 1;
  // Coherent sums average the noise down.
  const noiseDbm = calibratedDbm === null ? null : calibratedDbm + toDb(bandwidthRatio / coherentSumsOf(config));
  const leastSnrDb = radial.spectra
    ? leastSpectralSnrDb(dwell, radial, radial.spectra[0].length, wavelengthM(config.radar.frequency_mhz))
    : Math.max(
        processing.thresholds.DBZH.snr_db ?? DEFAULT_SNR_DB,
        toDb(falseAlarmSnr(radial.pulses, processing.false_alarm_rate)),
      );
  const code = dwell.pulseCode?.period === 1 ? dwell.pulseCode : undefined;
  const codeDb = code ? toDb(compressionFilterOf(chipsOf(code)).weatherGain) : 0;
  const leastDbzAt = (km: number) =>
    constantDb === null || noiseDbm === null
      ? null
      : constantDb +
        calibration.dbz_correction_db +
        noiseDbm +
        leastSnrDb +
        20 * Math.log10(km) +
        gasLossDb(config, elevationDeg, 1000 * km) -
        (code && 1000 * km > gateRangeM(dwell, code.fillGates || code.chips) ? codeDb : 0);
  const lastKm = gateRangeM(radial, radial.gates - 1) / 1000;
  return {
    radar_constant_db: constantDb,
    noise_dbm: noiseDbm,
    ranges: [...RANGES_KM.filter((km) => km < lastKm), ...(lastKm > 0 ? [lastKm] : [])].map((km) => ({
      range_km: km,
      least_dbz: leastDbzAt(km),
      beam_height_m: beamHeightM(1000 * km, elevationDeg),
      ground_range_km: groundRangeM(1000 * km, elevationDeg) / 1000,
    })),
    errors: processingOf(config).usesPulsePairs ? errorsOf(config, radial) : {},
  };
}
