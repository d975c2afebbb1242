import { isMechanical } from "../../config/devices.ts";
import type { Config } from "../../config/schema/index.ts";
import type { Cut } from "../../config/schema/scan.ts";
import { dwellSecondsOf, waveformOf, waveformOfDwell } from "../../config/waveform.ts";
import { type BeamPath, type DwellRequest, scanRateOf } from "../../drivers/receiver/source.ts";
import type { ScanPosition } from "../../dsp/data/dwell.ts";
import { type Pointing, SAME_BEAM_DEG, separationDeg, wrapDeg } from "../../dsp/physics/angles.ts";

export const STILL: Pointing = { azimuthDeg: 0, elevationDeg: 0 };

/** Centres of the grid's cells that lie within an arc, in the order that it is scanned. Cell edges are multiples of the step. */
function gridCentresDeg(fromDeg: number, toDeg: number, stepDeg: number): number[] {
  const first = Math.floor(Math.min(fromDeg, toDeg) / stepDeg + 0.5 + 1e-9);
  const end = Math.ceil(Math.max(fromDeg, toDeg) / stepDeg - 0.5 - 1e-9);
  const centres = Array.from({ length: Math.max(end - first, 1) }, (_, cell) => (first + cell + 0.5) * stepDeg);
  return toDeg < fromDeg ? centres.reverse() : centres;
}

function aroundAzimuth(elevationDeg: number, fromDeg: number, arcDeg: number, wantedStepDeg: number): BeamPath[] {
  // The grid must close on itself.
  const stepDeg = 360 / Math.round(360 / wantedStepDeg);
  return gridCentresDeg(fromDeg, fromDeg + arcDeg, stepDeg).map((azimuthDeg) => ({
    centre: { azimuthDeg: wrapDeg(azimuthDeg), elevationDeg },
    turn: { azimuthDeg: stepDeg, elevationDeg: 0 },
  }));
}

/** The path of the beam in each dwell of a cut. */
export function* beamPaths(cut: Cut): Generator<BeamPath> {
  switch (cut.type) {
    case "ppi":
      return yield* aroundAzimuth(cut.elevation_deg, 0, 360, cut.step_deg);
    case "vertical":
      return yield* aroundAzimuth(90, 0, 360, cut.step_deg);
    case "sector": {
      const arcDeg = wrapDeg(cut.to_azimuth_deg - cut.from_azimuth_deg);
      return yield* aroundAzimuth(cut.elevation_deg, cut.from_azimuth_deg, arcDeg, cut.step_deg);
    }
    case "rhi": {
      const turn = {
        azimuthDeg: 0,
        elevationDeg: Math.sign(cut.to_elevation_deg - cut.from_elevation_deg) * cut.step_deg,
      };
      for (const elevationDeg of gridCentresDeg(cut.from_elevation_deg, cut.to_elevation_deg, cut.step_deg)) {
        yield { centre: { azimuthDeg: wrapDeg(cut.azimuth_deg), elevationDeg }, turn };
      }
      return;
    }
    default:
      for (const beam of cut.type === "fixed" ? [cut] : cut.beams) {
        const centre = { azimuthDeg: wrapDeg(beam.azimuth_deg), elevationDeg: beam.elevation_deg };
        for (let radial = 0; radial < cut.radials; radial++) yield { centre, turn: STILL };
      }
  }
}

/** The paths that are fired. With two beams, the second takes every other stretch of the separation's width. */
export function* firedPaths({ multiplex }: Config, cut: Cut): Generator<BeamPath> {
  const stretch = "step_deg" in cut ? Math.round((multiplex.separation_deg ?? 0) / cut.step_deg) : 0;
  let index = 0;
  for (const path of beamPaths(cut)) if (stretch === 0 || Math.floor(index++ / stretch) % 2 === 0) yield path;
}

/** The distinct directions of the beams that are at rest. */
export function directionsOf({ scan }: Pick<Config, "scan">): Pointing[] {
  const all = scan.cuts.flatMap((cut) =>
    "radials" in cut ? [...beamPaths({ ...cut, radials: 1 })].map(({ centre }) => centre) : [],
  );
  return all.reduce<Pointing[]>(
    (kept, beam) => (kept.some((other) => separationDeg(other, beam) < SAME_BEAM_DEG) ? kept : kept.concat(beam)),
    [],
  );
}

/** How fast a cut's beam is meant to cross the ground. */
export function plannedScanRate(config: Config, cut: Cut): number {
  const [path] = beamPaths(cut);
  if (!("step_deg" in cut) || config.antenna.type === "electronic") return 0;
  const seconds = isMechanical(config)
    ? cut.step_deg / config.antenna.speed_deg_per_s
    : dwellSecondsOf(waveformOf(config, cut));
  return scanRateOf(path, seconds);
}

export function positionOf(cut: Cut, volume: number, sweep: number): ScanPosition {
  const [{ centre }] = beamPaths(cut);
  return { volume, sweep, mode: cut.type, fixedAngleDeg: cut.type === "rhi" ? centre.azimuthDeg : centre.elevationDeg };
}

/** Every dwell of the scan plan as a perfect antenna takes it, volume after volume without end. */
export function* scanPlan(config: Config): Generator<DwellRequest, never> {
  for (let volume = 0, sweep = 0; ; volume++) {
    for (const cut of config.scan.cuts) {
      const scan = positionOf(cut, volume, sweep++);
      const waveform = waveformOf(config, cut);
      let index = 0;
      for (const path of firedPaths(config, cut)) yield { scan, waveform: waveformOfDwell(waveform, index++), ...path };
    }
  }
}
