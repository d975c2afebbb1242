// What is valid, but surely not meant. Each bound lies well outside what real radars have, so that a warning is worth reading.
import { type Fault, fault, waveformKey } from "../../../config/rules/fault.ts";
import type { Config } from "../../../config/schema/index.ts";
import { waveformOf } from "../../../config/waveform.ts";
import { RAD_PER_DEG, toDb } from "../../../dsp/physics/units.ts";
import type { Figures } from "../../messages/figures.ts";
import { rainPointSlips } from "./rain-points.ts";

/** Sensitivity is judged here, or at the last gate if that is nearer. */
const JUDGED_KM = 10;
/** Rain of 24 mm/h, by Marshall and Palmer's relation. A radar that misses this misses nearly all rain. */
const BLIND_DBZ = 45;
/** One drop of 10 µm in a cubic metre has -120 dBZ, and a thin cloud about -40. */
const UNHEARD_OF_DBZ = -75;
/** A fan beam of 1° by 25° with an efficiency of a half has 17 dB less gain than its narrow width suggests. */
const MOST_SHORTFALL_DB = 20;
/** No antenna has more gain than its beam allows. This leaves room for a fan beam that is stated by its wide side. */
const MOST_EXCESS_DB = 15;
/** Between gate spacing and resolution. A slip of unit is a factor of 1000, and oversampling one of 10 or so. */
const MOST_GATE_RATIO = 60;
/** Less than the width of most spectra of rain. */
const LEAST_NYQUIST_MPS = 1;
/** A height over 0 and under this was typed in kilometres: the schema's 8000 m. */
const MOST_FREEZING_KM = 8;

const rounded = (value: number): number => Number(value.toPrecision(3));

function* sensitivitySlips({ radar, calibration }: Config, { cuts }: Figures): Generator<Fault> {
  const judged = cuts.flatMap(({ ranges }) => {
    const [near, last] = [ranges.findLast(({ range_km }) => range_km <= JUDGED_KM), ranges.at(-1)];
    if (typeof near?.least_dbz !== "number" || typeof last?.least_dbz !== "number") return [];
    const places = [...new Set([near, last])].map(
      (at) => `${Math.round(at.least_dbz ?? 0)} dBZ at ${rounded(at.range_km)} km`,
    );
    return [{ dbz: near.least_dbz, least: `the least echo ${places.join(" and ")}` }];
  });
  const [best] = judged.sort((a, b) => a.dbz - b.dbz);
  if (!best) return;
  const isFromHardware = calibration.radar_constant_db === "hardware";
  // A Gaussian beam without loss: G = 16 ln 2 / θ².
  const idealDb = toDb((16 * Math.LN2) / (radar.beamwidth_deg * RAD_PER_DEG) ** 2);
  const gainDb = radar.antenna_gain_db;
  if (isFromHardware && (gainDb < idealDb - MOST_SHORTFALL_DB || gainDb > idealDb + MOST_EXCESS_DB)) {
    const expected = `a radar.beamwidth_deg of ${radar.beamwidth_deg}° goes with up to ${Math.round(idealDb)} dB`;
    yield fault("radar.antenna_gain_db", `is ${gainDb} dB, which makes ${best.least}: ${expected}`);
  } else if (best.dbz > BLIND_DBZ || best.dbz < UNHEARD_OF_DBZ) {
    const verdict = best.dbz > 0 ? "so the radar would miss even heavy rain" : "which no radar can see";
    const suspects = [
      ...(isFromHardware
        ? ["radar.peak_power_w", "radar.antenna_gain_db", "the losses", "waveform.pulse_width_us"]
        : ["calibration.radar_constant_db"]),
      calibration.noise_h_dbm === "hardware" ? "radar.noise_figure_db" : "calibration.noise_h_dbm",
      "calibration.dbz_correction_db",
    ];
    const isCalibrated = !isFromHardware || calibration.noise_h_dbm !== "hardware";
    const check = `check ${suspects.join(", ")} and processing.thresholds.DBZH`;
    yield fault(isCalibrated ? "calibration" : "radar", `makes ${best.least}, ${verdict}: ${check}`);
  }
}

function* cutSlips(config: Config, { cuts }: Figures): Generator<Fault> {
  for (const [index, figures] of cuts.entries()) {
    const cut = config.scan.cuts[index];
    const { gate_spacing_m: spacingM, pulse_width_us: widthUs } = waveformOf(config, cut);
    const { range_resolution_m: resolutionM, last_gate_km: lastKm, nyquist_mps: nyquistMps } = figures;
    if (resolutionM > MOST_GATE_RATIO * spacingM) {
      const problem = `is ${spacingM} m under a pulse that resolves ${rounded(resolutionM)} m, and puts the last gate at ${rounded(lastKm)} km`;
      yield fault(
        waveformKey(cut, index, "gate_spacing_m"),
        `${problem}: it is in metres, and pulse_width_us in microseconds`,
      );
    } else if (spacingM > MOST_GATE_RATIO * resolutionM) {
      const problem = `is ${widthUs} µs, which fills ${rounded(resolutionM)} m of each gate of ${spacingM} m`;
      yield fault(waveformKey(cut, index, "pulse_width_us"), `${problem}: it is in microseconds`);
    }
    if (lastKm <= 0) yield fault(waveformKey(cut, index, "first_gate_m"), "puts every gate behind the antenna");
    if (nyquistMps < LEAST_NYQUIST_MPS) {
      const problem = `makes the Nyquist velocity ${rounded(nyquistMps)} m/s, so nearly every velocity would fold`;
      yield fault(waveformKey(cut, index, "prt_us"), `${problem}: check it and radar.frequency_mhz`);
    }
    if (figures.blanked_radials === figures.radials)
      yield fault(`scan.cuts.${index}`, "lies wholly in transmitter.blanked_sectors, so it sends nothing");
  }
}

function* placeSlips({ site, products, processing, waveform }: Config): Generator<Fault> {
  if (site.latitude_deg === 0 && site.longitude_deg === 0)
    yield fault(
      "site.latitude_deg",
      "and site.longitude_deg are both 0, which is in the Atlantic: use null for no position",
    );
  if ((site.latitude_deg === null) !== (site.longitude_deg === null)) {
    const [given, lacking] = site.latitude_deg === null ? ["longitude", "latitude"] : ["latitude", "longitude"];
    yield fault(`site.${given}_deg`, `is set without site.${lacking}_deg, so the radar has no position`);
  }
  const freezingM = products.freezing_level_m ?? 0;
  if (freezingM > 0 && freezingM < MOST_FREEZING_KM)
    yield fault(
      "products.freezing_level_m",
      `is ${freezingM} m: for ${freezingM} km, write ${rounded(1000 * freezingM)}`,
    );
  for (const [index, region] of processing.clutter.bypass.entries()) {
    const key = `processing.clutter.bypass.${index}`;
    const isAllRound = region.to_azimuth_deg - region.from_azimuth_deg === 360;
    if (region.to_m < Math.max(region.from_m, waveform.first_gate_m))
      yield fault(key, `runs from ${region.from_m} m to ${region.to_m} m, which holds no gate`);
    else if (isAllRound && region.from_m === 0 && region.to_m >= 1e6 && region.above_elevation_deg <= -10)
      yield fault(
        key,
        "covers everything, so no clutter is filtered: give it edges, or set processing.clutter.filter to none",
      );
  }
}

/** The warnings of `config check` and of a push, each once. A replay has no figures. */
export function slipsOf(config: Config, figures: Figures | null | undefined): Fault[] {
  const checks = [sensitivitySlips, cutSlips, rainPointSlips];
  const slips = [...checks.flatMap((check) => (figures ? [...check(config, figures)] : [])), ...placeSlips(config)];
  return [...new Map(slips.map((slip) => [slip.path.join("."), slip])).values()];
}
