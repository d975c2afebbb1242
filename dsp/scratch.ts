// A method's working memory. Each module keeps its buffers in a constant that it does not export:
//   const own = { leads: floats(), strong: ints() };      …      const leads = own.leads.plane(work);
// A buffer is reached only through its object, so no other module can take it, whatever it calls its own.
import { planeLength } from "./kernels/kernels.ts";
import { seriesLength } from "./kernels/tiles.ts";
import type { Workspace } from "./workspace.ts";

type TypedArray = Float32Array<ArrayBuffer> | Int32Array<ArrayBuffer> | Uint16Array<ArrayBuffer>;

/** A complex value for each gate. */
export interface ComplexPlane {
  re: Float32Array;
  im: Float32Array;
}

/** One array for each workspace. It only ever grows, so dwells of all shapes share it, and it is not cleared between them. */
export class Scratch<Values extends TypedArray> {
  readonly #arrays = new WeakMap<Workspace, Values>();
  readonly #type: new (
    length: number,
  ) => Values;

  constructor(type: new (length: number) => Values) {
    this.#type = type;
  }

  take(work: Workspace, length: number): Values {
    let array = this.#arrays.get(work);
    if (!array || array.length < length) {
      array = new this.#type(length);
      this.#arrays.set(work, array);
    }
    return array.length === length ? array : (array.subarray(0, length) as Values);
  }

  /** A value for each gate. */
  plane(work: Workspace): Values {
    return this.take(work, planeLength(work.dwell.gates));
  }

  /** So many complex points for each gate, in tiles. */
  series(work: Workspace, points = work.dwell.pulses): Values {
    return this.take(work, seriesLength(points, work.dwell.gates));
  }
}

export const floats = () => new Scratch<Float32Array<ArrayBuffer>>(Float32Array);
export const ints = () => new Scratch<Int32Array<ArrayBuffer>>(Int32Array);
export const gateFlags = () => new Scratch<Uint16Array<ArrayBuffer>>(Uint16Array);

export function complexes(): { plane(work: Workspace): ComplexPlane } {
  const [re, im] = [floats(), floats()];
  return { plane: (work) => ({ re: re.plane(work), im: im.plane(work) }) };
}
