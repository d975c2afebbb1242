// A sweep file's metadata as settings. What it lacks is unknown, and never the preset's.

import type { Layer } from "../../../config/loading/layer.ts";
import { isSetByUser, resolveConfig, type Settings } from "../../../config/loading/resolve.ts";
import type { ConfigInput } from "../../../config/schema/index.ts";
import { asReplay } from "../recording.ts";
import { siteIdOf } from "../site.ts";
import { type FieldMatches, isCorrectedForLoss } from "./names.ts";
import type { SweepReader } from "./reader.ts";
import type { SweepFile, Warn } from "./sweep-file.ts";

const within = (value: number, least: number, most: number): number | undefined =>
  value >= least && value <= most ? Number(value.toPrecision(9)) : undefined;

/** Undefined where the file does not say. */
const radarOf = ({ frequencyMhz, beamwidthDeg }: SweepFile) => ({
  frequency_mhz: within(frequencyMhz, 30, 100_000),
  beamwidth_deg: within(beamwidthDeg, 0.05, 90),
});

function metadataLayer(path: string, file: SweepFile, products: ConfigInput["products"]): Layer {
  const { site } = file;
  const values: ConfigInput = {
    mode: "weather",
    site: {
      id: siteIdOf(site.id) ?? "unknown",
      name: site.name.slice(0, 200),
      latitude_deg: within(site.latitudeDeg, -90, 90) ?? null,
      longitude_deg: within(site.longitudeDeg, -180, 360) ?? null,
      altitude_m: within(site.altitudeM, -500, 30_000) ?? null,
    },
    radar: radarOf(file),
    calibration: { radar_constant_db: null, noise_h_dbm: null, noise_v_dbm: null },
    products,
  };
  return { origin: `metadata of ${path}`, values };
}

/** The file's metadata goes over the preset, and the user's settings over that. */
export function importOf(reader: SweepReader, settings: Settings, warn: Warn) {
  const { path, file } = reader;
  const resolve = (products: ConfigInput["products"]) =>
    resolveConfig(asReplay(settings, path), metadataLayer(path, file, products));
  const unstated = (["frequency_mhz", "beamwidth_deg"] as const).filter(
    (key) => radarOf(file)[key] === undefined && !isSetByUser(settings, "radar", key),
  );
  const limit = limitOf(file, reader.matchesOf(resolve({})), unstated.includes("frequency_mhz"));
  if (limit) warn(limit.why);
  const config = resolve(limit?.products);
  return { config, unstated, isLossKnown: !limit || config.products.attenuation.method !== "none" };
}

/** The products that a file cannot have, unless the user insists. */
function limitOf(
  { holdsProfiles }: SweepFile,
  { DBZH, PHIDP }: FieldMatches,
  lacksFrequency: boolean,
): { products: ConfigInput["products"]; why: string } | undefined {
  if (holdsProfiles) {
    const why = "It is a profiler's, whose products need its I/Q. Its fields are passed on as they are.";
    return { products: { enabled: false }, why };
  }
  if (!DBZH || !PHIDP) return undefined;
  if (lacksFrequency) {
    const why =
      "It does not state its frequency, so rain comes from reflectivity alone, with no correction for attenuation. Set radar.frequency_mhz.";
    return { products: { attenuation: { method: "none" }, rain: { estimator: "z" } }, why };
  }
  const why = `${DBZH.name} is corrected for attenuation already, so it is not corrected again.`;
  return isCorrectedForLoss(DBZH) ? { products: { attenuation: { method: "none" } }, why } : undefined;
}
