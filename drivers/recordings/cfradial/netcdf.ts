import type { Dataset, File, Group } from "h5wasm/node";

type Numbers = Float32Array | Float64Array | Int32Array | Uint16Array;
export type Attributes = Record<string, string | Numbers>;

const STRING_LENGTH = 32;
/** netCDF's own mark for a dimension that has no variable of its name. */
const BARE_DIMENSION = "This is a netCDF dimension but not a netCDF variable.";

function annotate(target: Group | Dataset, attributes: Attributes): void {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "string") target.create_attribute(name, value, [], `A${Buffer.byteLength(value) || 1}`);
    else target.create_attribute(name, value, [value.length]);
  }
}

/** netCDF-4 as HDF5 holds it: dimensions are dimension scales, and text is arrays of characters. */
export class NetcdfFile {
  readonly #file: File;
  readonly #lengths = new Map<string, number>();

  constructor(file: File, attributes: Attributes) {
    this.#file = file;
    annotate(file, attributes);
  }

  /** A dimension with no variable of its own. */
  dimension(name: string, length: number): void {
    const dataset = this.#file.create_dataset({ name, data: new Float32Array(length) });
    dataset.make_scale(BARE_DIMENSION + String(length).padStart(10));
    this.#lengths.set(name, length);
  }

  /** A dimension and the variable that labels it. */
  coordinate(name: string, data: Numbers, attributes: Attributes): void {
    const dataset = this.#file.create_dataset({ name, data, track_order: true });
    dataset.make_scale(name);
    annotate(dataset, attributes);
    this.#lengths.set(name, data.length);
  }

  /** A coordinate whose values differ along an outer dimension, as `range(sweep, range)` does. */
  coordinateAlong(outer: string, name: string, data: Numbers, attributes: Attributes): void {
    this.dimension(name, data.length / this.#shapeOf([outer])[0]);
    this.variable(`_nc4_non_coord_${name}`, [outer, name], data, attributes);
  }

  variable(name: string, dimensions: string[], data: Numbers, attributes: Attributes = {}): void {
    const dataset = this.#file.create_dataset({ name, data, shape: this.#shapeOf(dimensions), track_order: true });
    this.#describe(dataset, dimensions, attributes);
  }

  text(name: string, dimensions: string[], values: string[], attributes: Attributes = {}): void {
    if (!this.#lengths.has("string_length")) this.dimension("string_length", STRING_LENGTH);
    const all = [...dimensions, "string_length"];
    const data = values.flatMap((value) => Array.from({ length: STRING_LENGTH }, (_, at) => value[at] ?? ""));
    const dataset = this.#file.create_dataset({
      name,
      data,
      shape: this.#shapeOf(all),
      dtype: "A1",
      track_order: true,
    });
    this.#describe(dataset, all, attributes);
  }

  /** A compressed two-dimensional variable of the type of `like`, to be filled `blockRows` rows at a time. */
  grid(name: string, dimensions: [string, string], like: Numbers, blockRows: number, attributes: Attributes) {
    const shape = this.#shapeOf(dimensions);
    const dataset = this.#file.create_dataset({
      name,
      data: like.subarray(0, 0),
      shape: [0, shape[1]],
      maxshape: shape,
      chunks: [Math.min(blockRows, shape[0]), shape[1]],
      compression: "gzip",
      compression_opts: 1,
      track_order: true,
    });
    dataset.resize(shape);
    this.#describe(dataset, dimensions, attributes);
    return (firstRow: number, rows: Numbers): void =>
      dataset.write_slice([[firstRow, firstRow + rows.length / shape[1]], []], rows);
  }

  #shapeOf(dimensions: string[]): number[] {
    return dimensions.map((name) => this.#lengths.get(name) ?? 0);
  }

  #describe(dataset: Dataset, dimensions: string[], attributes: Attributes): void {
    for (const [axis, name] of dimensions.entries()) dataset.attach_scale(axis, `/${name}`);
    annotate(dataset, attributes);
  }
}
