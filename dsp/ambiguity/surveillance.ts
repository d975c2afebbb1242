import { fieldEntries, type Radial } from "../data/radial.ts";
import { turnDeg } from "../physics/angles.ts";
import { RAD_PER_DEG } from "../physics/units.ts";

/** Storms move, so an older sweep no longer says where the trips are. */
const MOST_AGE_SECONDS = 120;
const MOST_BYTES = 64 << 20;
/** Of the radials in a cell this wide, only the latest is kept. */
const CELL_DEG = 0.25;

/** The radials of the latest sweep without a phase code, which SZ-2 takes its powers from. */
export class Surveillance {
  readonly #radials = new Map<string, Radial>();
  /** Copies from earlier sweeps, whose arrays are used again. */
  #spares: Radial[] = [];
  #sweep = Number.NaN;

  keep(radial: Radial): void {
    if (radial.scan.sweep !== this.#sweep) {
      this.#spares = [...this.#radials.values()];
      this.#radials.clear();
      this.#sweep = radial.scan.sweep;
    }
    const entries = fieldEntries(radial.fields);
    const cell = `${Math.floor(radial.azimuthDeg / CELL_DEG)} ${Math.floor(radial.elevationDeg / CELL_DEG)}`;
    const old = this.#radials.get(cell) ?? this.#spares.pop();
    if (!old && 4 * (entries.length + 1) * radial.gates * this.#radials.size > MOST_BYTES) return;
    const copy = <Values extends Float32Array | Uint16Array>(values: Values, into: Values | undefined): Values => {
      if (into?.length !== values.length) return values.slice() as Values;
      into.set(values);
      return into;
    };
    const fields = Object.fromEntries(entries.map(([name, values]) => [name, copy(values, old?.fields[name])]));
    this.#radials.set(cell, { ...radial, fields, flags: copy(radial.flags, old?.flags) });
  }

  /** The nearest radial, if it is recent and within `mostDeg`. */
  nearest(beam: Pick<Radial, "timeUnixSeconds" | "azimuthDeg" | "elevationDeg">, mostDeg: number): Radial | undefined {
    const level = Math.cos(beam.elevationDeg * RAD_PER_DEG);
    let best: Radial | undefined;
    let least = mostDeg ** 2;
    for (const radial of this.#radials.values()) {
      const apart =
        (level * turnDeg(radial.azimuthDeg, beam.azimuthDeg)) ** 2 + (radial.elevationDeg - beam.elevationDeg) ** 2;
      if (apart > least) continue;
      least = apart;
      best = radial;
    }
    return best && Math.abs(beam.timeUnixSeconds - best.timeUnixSeconds) <= MOST_AGE_SECONDS ? best : undefined;
  }
}
