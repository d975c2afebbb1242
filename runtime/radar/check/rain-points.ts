// Rain points that would never have a value. Rain comes from the cells of the accumulation, which low cuts fill.

import { modeOf } from "../../../config/modes/index.ts";
import { type Fault, fault } from "../../../config/rules/fault.ts";
import type { Config } from "../../../config/schema/index.ts";
import { waveformOf } from "../../../config/waveform.ts";
import { isWithinArc } from "../../../dsp/physics/angles.ts";
import { bearingOf } from "../../../dsp/physics/geography.ts";
import { groundRangeM } from "../../../dsp/physics/propagation.ts";
import type { Figures } from "../../messages/figures.ts";
import { isPathBlanked } from "../../plan/blanking.ts";
import { beamPaths } from "../../plan/plan.ts";

interface Place {
  azimuthDeg: number;
  rangeM: number;
}

/** A low beam, and the ground that it covers. */
interface Strip {
  azimuthDeg: number;
  widthDeg: number;
  nearM: number;
  farM: number;
  isBlanked: boolean;
}

const km = (metres: number): string => `${Number((metres / 1000).toPrecision(3))} km`;

function stripsOf(config: Config, figures: Figures): Strip[] {
  return config.scan.cuts.flatMap((cut, index) =>
    [...(cut.type === "rhi" ? [] : beamPaths("radials" in cut ? { ...cut, radials: 1 } : cut))]
      .filter(({ centre }) => centre.elevationDeg <= config.products.accumulation.max_elevation_deg)
      .map((path) => ({
        azimuthDeg: path.centre.azimuthDeg,
        widthDeg: path.turn.azimuthDeg || config.radar.beamwidth_deg,
        nearM: waveformOf(config, cut).first_gate_m - waveformOf(config, cut).gate_spacing_m / 2,
        farM: groundRangeM(1000 * figures.cuts[index].last_gate_km, path.centre.elevationDeg),
        isBlanked: isPathBlanked(config, path),
      })),
  );
}

/** Why no beam reaches the cell of a place. */
function missOf({ products }: Config, strips: Strip[], { azimuthDeg, rangeM }: Place): string | undefined {
  const { azimuth_step_deg: stepDeg, range_step_m: stepM, max_elevation_deg: mostDeg } = products.accumulation;
  if (strips.length === 0)
    return `rain comes from cuts other than RHIs at or under products.accumulation.max_elevation_deg, ${mostDeg}°, and the scan has none`;
  const [cellDeg, cellM] = [stepDeg * Math.floor(azimuthDeg / stepDeg), stepM * Math.floor(rangeM / stepM)];
  const facing = strips.filter((strip) =>
    isWithinArc(strip.azimuthDeg, cellDeg, cellDeg + stepDeg, strip.widthDeg / 2 - 1e-6),
  );
  const sent = facing.filter(({ isBlanked }) => !isBlanked);
  if (sent.some(({ nearM, farM }) => cellM <= farM && cellM + stepM > nearM)) return undefined;
  const farM = (sent.length > 0 ? sent : strips).reduce((most, strip) => Math.max(most, strip.farM), 0);
  if (cellM > farM) return `it is ${km(rangeM)} away, and the last gate is at ${km(farM)}`;
  const where = `at azimuth ${azimuthDeg.toFixed(1)}°`;
  if (facing.length === 0) return `it is ${where}, where no cut at or under ${mostDeg}° looks`;
  if (sent.length === 0) return `it is ${where}, which transmitter.blanked_sectors blanks`;
  return `it is ${Math.round(rangeM)} m away, before the first gate`;
}

export function* rainPointSlips(config: Config, figures: Figures): Generator<Fault> {
  const { products, site } = config;
  if (products.rain.points.length === 0 || !products.enabled) return;
  if (modeOf(config).gathers !== "sweeps") {
    yield fault("products.rain.points", `will have no values, since the ${config.mode} mode reports no rain at points`);
    return;
  }
  const strips = stripsOf(config, figures);
  const [northDeg, eastDeg] = [site.latitude_deg ?? 0, site.longitude_deg ?? 0];
  const placeOf = (latitudeDeg: number, longitudeDeg: number) =>
    bearingOf({ latitudeDeg: northDeg, longitudeDeg: eastDeg }, { latitudeDeg, longitudeDeg });
  for (const [index, point] of products.rain.points.entries()) {
    const { latitude_deg: latitude, longitude_deg: longitude = 0, azimuth_deg = 0, range_m = 0 } = point;
    const place =
      latitude === undefined ? { azimuthDeg: azimuth_deg % 360, rangeM: range_m } : placeOf(latitude, longitude);
    const miss = missOf(config, strips, place);
    const key = `products.rain.points.${index}`;
    if (miss) {
      const mends: [string, Place][] =
        latitude === undefined
          ? []
          : [
              ["its latitude and longitude swapped", placeOf(longitude, latitude)],
              ["the other sign of longitude", placeOf(latitude, -longitude)],
              ["the other sign of latitude", placeOf(-latitude, longitude)],
            ];
      const mend = mends.find(([, other]) => !missOf(config, strips, other))?.[0];
      const hint = mend ? `. With ${mend}, it would be in reach` : "";
      yield fault(
        key,
        `(${JSON.stringify(point.name)}) is reached by no beam, so it will have no rain: ${miss}${hint}`,
      );
    } else if (range_m > 0 && range_m < waveformOf(config, config.scan.cuts[0]).first_gate_m) {
      yield fault(
        key,
        `(${JSON.stringify(point.name)}) is ${range_m} m away, before the first gate: range_m is in metres`,
      );
    }
  }
}
