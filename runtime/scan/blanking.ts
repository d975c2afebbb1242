import type { Config } from "../../config/schema/index.ts";
import type { BeamPath } from "../../drivers/receiver/source.ts";
import { type Pointing, wrapDeg } from "../../dsp/physics/angles.ts";
import { RAD_PER_DEG } from "../../dsp/physics/units.ts";

/** Whether the beam, out to its half-power edge, touches a blanked sector anywhere within `reach` of a direction. */
export function isBlanked({ transmitter, radar }: Config, beam: Pointing, reach: Pointing): boolean {
  const halfWidthDeg = radar.beamwidth_deg / 2;
  const isOver = beam.elevationDeg > 90;
  const elevationDeg = isOver ? 180 - beam.elevationDeg : beam.elevationDeg;
  const upDeg = halfWidthDeg + Math.abs(reach.elevationDeg);
  // A beam covers more azimuth the higher it is, and all of it at the zenith.
  const topDeg = Math.abs(elevationDeg) + upDeg;
  const sideDeg = topDeg >= 90 ? 180 : Math.abs(reach.azimuthDeg) + halfWidthDeg / Math.cos(topDeg * RAD_PER_DEG);
  return transmitter.blanked_sectors.some(
    ({ from_azimuth_deg: fromDeg, to_azimuth_deg: toDeg, below_elevation_deg }) => {
      const arcDeg = toDeg - fromDeg === 360 ? 360 : wrapDeg(toDeg - fromDeg);
      const intoDeg = wrapDeg(beam.azimuthDeg + (isOver ? 180 : 0) - fromDeg + sideDeg);
      return elevationDeg - upDeg < below_elevation_deg && intoDeg <= arcDeg + 2 * sideDeg;
    },
  );
}

export const isPathBlanked = (config: Config, { centre, turn }: BeamPath): boolean =>
  isBlanked(config, centre, { azimuthDeg: turn.azimuthDeg / 2, elevationDeg: turn.elevationDeg / 2 });
