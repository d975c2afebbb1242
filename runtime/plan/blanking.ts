import type { Config } from "../../config/schema/index.ts";
import type { BeamPath } from "../../drivers/receiver/source.ts";
import { isWithinArc, type Pointing } from "../../dsp/physics/angles.ts";
import { steeredWidthsDeg } from "../../dsp/physics/array.ts";
import { wavelengthM } from "../../dsp/physics/propagation.ts";
import { RAD_PER_DEG } from "../../dsp/physics/units.ts";

/** Whether the beam, out to its half-power edge, touches a blanked sector anywhere within `reach` of a direction. */
export function isBlanked({ transmitter, radar, antenna }: Config, beam: Pointing, reach: Pointing): boolean {
  if (transmitter.blanked_sectors.length === 0) return false;
  const steeredDeg =
    antenna.type === "electronic" ? steeredWidthsDeg(antenna.array, wavelengthM(radar.frequency_mhz), beam) : [];
  const halfWidthDeg = Math.max(radar.beamwidth_deg, ...steeredDeg) / 2;
  const isOver = beam.elevationDeg > 90;
  const elevationDeg = isOver ? 180 - beam.elevationDeg : beam.elevationDeg;
  const upDeg = halfWidthDeg + Math.abs(reach.elevationDeg);
  // A beam covers more azimuth the higher it is, and all of it at the zenith.
  const topDeg = Math.abs(elevationDeg) + upDeg;
  const sideDeg = topDeg >= 90 ? 180 : Math.abs(reach.azimuthDeg) + halfWidthDeg / Math.cos(topDeg * RAD_PER_DEG);
  const azimuthDeg = beam.azimuthDeg + (isOver ? 180 : 0);
  return transmitter.blanked_sectors.some(
    (sector) =>
      elevationDeg - upDeg < sector.below_elevation_deg &&
      isWithinArc(azimuthDeg, sector.from_azimuth_deg, sector.to_azimuth_deg, sideDeg),
  );
}

export const isPathBlanked = (config: Config, { centre, turn }: BeamPath): boolean =>
  isBlanked(config, centre, { azimuthDeg: turn.azimuthDeg / 2, elevationDeg: turn.elevationDeg / 2 });
