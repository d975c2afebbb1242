import type { Arc } from "../../../drivers/antenna/antenna.ts";
import type { BeamPath } from "../../../drivers/receiver/source.ts";
import { type Pointing, turnDeg } from "../../../dsp/physics/angles.ts";

/** The cells of one sweep. Each is taken once, when the beam first passes its centre in either direction. */
export class AngleGrid {
  readonly arc: Arc;
  readonly #left: Set<number>;
  #lastDeg: number | undefined;

  /** `paths` are those of a cut that turns. */
  constructor(paths: readonly BeamPath[]) {
    const [{ centre, turn }] = paths;
    const axis = turn.azimuthDeg === 0 ? "elevationDeg" : "azimuthDeg";
    const endsDeg = [-0.5, paths.length - 0.5].map((cells) => Number((centre[axis] + cells * turn[axis]).toFixed(9)));
    const heldDeg = axis === "azimuthDeg" ? centre.elevationDeg : centre.azimuthDeg;
    this.arc = {
      axis,
      fromDeg: Math.min(...endsDeg),
      toDeg: Math.max(...endsDeg),
      heldDeg,
      stepDeg: Math.abs(turn[axis]),
    };
    this.#left = new Set(paths.map((path) => this.#named(Math.floor(path.centre[axis] / this.arc.stepDeg))));
  }

  get cellsLeft(): number {
    return this.#left.size;
  }

  /** The beam has gone on unseen: the cells on its way are not taken. */
  skip(): void {
    this.#lastDeg = undefined;
  }

  /** Moves the beam on, and returns how many cells that takes. */
  moveTo(beam: Pointing): number {
    const fromDeg = this.#lastDeg ?? beam[this.arc.axis];
    this.#lastDeg = fromDeg + turnDeg(fromDeg, beam[this.arc.axis]);
    const [from, to] = [fromDeg, this.#lastDeg].map((angleDeg) => Math.round(angleDeg / this.arc.stepDeg));
    let taken = 0;
    for (let cell = Math.min(from, to); cell < Math.max(from, to); cell++) {
      if (this.#left.delete(this.#named(cell))) taken++;
    }
    return taken;
  }

  #named(cell: number): number {
    const inCircle = Math.round(360 / this.arc.stepDeg);
    return this.arc.axis === "azimuthDeg" ? ((cell % inCircle) + inCircle) % inCircle : cell;
  }
}
