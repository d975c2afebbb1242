import { createConfig } from "../../config/loading/resolve.ts";
import type { Config } from "../../config/schema/index.ts";
import { FIELDS, fieldEntries, GateFlag, type Radial } from "../../dsp/data/radial.ts";
import { separationDeg, turnDeg, wrapDeg } from "../../dsp/physics/angles.ts";
import type { ConfigMessage, RadialMessage } from "../messages/topics.ts";
import { beamPaths, positionOf } from "../plan/plan.ts";

const MOST_GAP_RAYS = 3600;

export type Received = Radial & { sequence: number; revision: string };

export function radialOf(message: RadialMessage): Received {
  const fields = fieldEntries(message.fields).filter(([name]) => Object.hasOwn(FIELDS, name));
  const gates = fields[0]?.[1].length ?? message.flags.length;
  return {
    sequence: message.sequence,
    revision: message.config_revision,
    timeUnixSeconds: Date.parse(message.time) / 1000,
    azimuthDeg: message.azimuth_deg,
    elevationDeg: message.elevation_deg,
    scan: {
      volume: message.volume,
      sweep: message.sweep,
      mode: message.sweep_mode,
      fixedAngleDeg: message.fixed_angle_deg,
    },
    pulses: message.pulses,
    prtSeconds: message.prt_us.map((us) => us / 1e6),
    pulseWidthSeconds: message.pulse_width_us / 1e6,
    resolutionSeconds: message.pulse_width_us / 1e6,
    nyquistMps: message.nyquist_mps,
    unfolding: message.unfolding,
    noiseDbm: message.noise_dbm,
    isNoiseMeasured: message.noise_source === "measured",
    gates,
    firstGateM: message.first_gate_m,
    gateSpacingM: message.gate_spacing_m,
    fields: Object.fromEntries(
      fields.map(([name, values]) => [name, Float32Array.from(values, (value) => value ?? Number.NaN)]),
    ),
    flags: message.flags.length > 0 ? Uint16Array.from(message.flags) : new Uint16Array(gates),
  };
}

/** What a file needs of a radar's config. A later release's may have keys that we lack, so each part stands or falls alone. */
export function describedBy(site: string, message: ConfigMessage | undefined): Config {
  const unknown = { site: { id: site }, calibration: { radar_constant_db: null, noise_h_dbm: null } };
  const replay = { receiver: { type: "replay", replay: { file: "-" } } } as const;
  let values: object = { ...unknown, ...replay };
  for (const part of ["site", "radar", "waveform", "scan", "calibration", "multiplex", "mode", "products"] as const) {
    try {
      const more = { ...values, ...(message && { [part]: message.config[part] }) };
      createConfig(more);
      values = more;
    } catch {
      // Its defaults stand.
    }
  }
  return createConfig(values);
}

const missingLike = (near: Radial, place: Partial<Radial>): Radial => ({
  ...near,
  ...place,
  noiseDbm: near.noiseDbm.map(() => null),
  fields: {},
  flags: new Uint16Array(near.gates).fill(GateFlag.missing),
});

/** Times the empty rays of a grid between their neighbours, or beyond those at the antenna's pace. */
function timeMissing(rays: Radial[], received: ReadonlySet<Radial>): void {
  const places = [...rays.keys()].filter((at) => received.has(rays[at]));
  const paceOf = (from: number, to: number) => (rays[to].timeUnixSeconds - rays[from].timeUnixSeconds) / (to - from);
  const paces = places.slice(1).map((at, n) => paceOf(places[n], at));
  const typicalSeconds = paces.toSorted((a, b) => a - b)[paces.length >> 1] ?? 0;
  let before = -1;
  for (const [at, ray] of rays.entries()) {
    if (received.has(ray)) before++;
    if (received.has(ray) || places.length === 0) continue;
    // A sweep may start anywhere on its grid, and there the times of neighbours run the other way.
    const seconds = paces[before] * typicalSeconds > 0 ? paces[before] : typicalSeconds;
    const from = places[Math.max(before, 0)];
    ray.timeUnixSeconds = rays[from].timeUnixSeconds + (at - from) * seconds;
  }
}

/** A ray for each cell of the cut's grid, and any that lie off it. */
function onGrid(radials: Received[], config: Config): Radial[] | undefined {
  const [{ scan }] = radials;
  const cut = config.scan.cuts.find(
    (each) => each.type === scan.mode && Math.abs(positionOf(each, 0, 0).fixedAngleDeg - scan.fixedAngleDeg) < 0.01,
  );
  if (!cut || !("step_deg" in cut)) return undefined;
  const axis = cut.type === "rhi" ? "elevationDeg" : "azimuthDeg";
  const left = new Set(radials);
  const rays = [...beamPaths(cut)].map(({ centre }) => {
    const offDeg = (radial: Radial) => Math.abs(turnDeg(radial[axis], centre[axis]));
    const near = radials.reduce((best, radial) => (offDeg(radial) < offDeg(best) ? radial : best));
    return offDeg(near) <= cut.step_deg / 2 && left.delete(near) ? near : missingLike(near, centre);
  });
  timeMissing(rays, new Set(radials));
  return [...rays, ...left];
}

/**
 * A sweep's rays in order of time, with an empty one for each that is missing: by the radar's scan plan, or else by the
 * gaps in its sequence.
 */
export function withMissingRays(radials: Received[], plan: Config | undefined): Radial[] {
  return (
    (plan && onGrid(radials, plan)) ??
    radials.flatMap((radial, at): Radial[] => {
      const before = radials[at - 1] ?? radial;
      const steps = Math.min(radial.sequence - before.sequence, MOST_GAP_RAYS / radials.length + 100);
      const isAtRest = separationDeg(before, radial) === 0;
      const between = Array.from({ length: Math.max(steps - 1, 0) }, (_, step) => {
        const along = (step + 1) / steps;
        return missingLike(before, {
          timeUnixSeconds: before.timeUnixSeconds + along * (radial.timeUnixSeconds - before.timeUnixSeconds),
          azimuthDeg: isAtRest
            ? before.azimuthDeg
            : wrapDeg(before.azimuthDeg + along * turnDeg(before.azimuthDeg, radial.azimuthDeg)),
          elevationDeg: before.elevationDeg + along * (radial.elevationDeg - before.elevationDeg),
        });
      });
      return [...between, radial];
    })
  ).sort((a, b) => a.timeUnixSeconds - b.timeUnixSeconds);
}
