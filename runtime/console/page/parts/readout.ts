import { GateFlag } from "../../../../dsp/data/radial.ts";
import { beamHeightM } from "../../../../dsp/physics/propagation.ts";
import { valueIn } from "../../../messages/codec.ts";
import type { Projection } from "../../picture/projection.ts";
import { CLASS_NAMES, type Quantity, scaleOf } from "../../picture/scales.ts";
import { gatesOf, type Ray, type Sweep } from "../../picture/sweep.ts";

const REASONS: Record<keyof typeof GateFlag, string> = {
  noise: "under the noise threshold",
  overlaid: "overlaid by another trip",
  clutter: "hidden by clutter",
  saturated: "receiver saturated",
  incoherent: "incoherent",
  uncalibrated: "not calibrated",
  shed: "shed under overload",
  extinguished: "signal lost to rain on the path",
  nonWeather: "not weather",
  suspect: "rain in doubt",
  insects: "insects",
  missing: "ray missing",
};

export interface Spot {
  ray: Ray;
  gate: number;
  rangeM: number;
}

export function spotAt(view: Projection, sweep: Sweep, xPx: number, yPx: number): Spot | undefined {
  const { box } = view;
  const { bin, distanceM } = view.placeAt(xPx, yPx);
  const ray = sweep.bins[bin];
  if (!ray || xPx < box.x || xPx > box.x + box.width || yPx < box.y || yPx > box.y + box.height) return undefined;
  const gate = view.gateAt(ray, distanceM);
  return gate >= 0 && gate < gatesOf(ray)
    ? { ray, gate, rangeM: ray.first_gate_m + gate * ray.gate_spacing_m }
    : undefined;
}

export function readoutOf({ ray, gate, rangeM }: Spot, quantity: Quantity): string {
  const field = ray.fields[quantity];
  const value = field ? valueIn(field, gate) : null;
  const flags = ray.flags?.[gate] ?? 0;
  const reasons = Object.entries(REASONS).flatMap(([name, words]) =>
    flags & GateFlag[name as keyof typeof GateFlag] ? [words] : [],
  );
  const shown = (known: number) =>
    quantity === "HCLASS" ? CLASS_NAMES[known - 1] : `${known} ${scaleOf(quantity, 1).unit}`;
  const km = (metres: number) => `${(metres / 1000).toFixed(2)} km`;
  return [
    value === null ? `No value${reasons.length > 0 ? `: ${reasons.join(", ")}` : ""}` : shown(value),
    `range ${km(rangeM)}`,
    ...(quantity === "depth"
      ? []
      : [`height ${km(beamHeightM(rangeM, ray.elevation_deg))}`, `el ${ray.elevation_deg.toFixed(1)}°`]),
    `az ${ray.azimuth_deg.toFixed(1)}°`,
  ].join(" · ");
}
