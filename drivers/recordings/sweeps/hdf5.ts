// The groups and datasets of an HDF5 file, as attributes and variables.
import { Dataset, Group } from "h5wasm/node";
import { ifPossible } from "../../../config/error.ts";
import { Unreadable } from "./sweep-file.ts";
import { type Annotated, annotatedBy, trimmed, type Variable, type Variables } from "./variable.ts";

/** HDF5's classes of type. */
const [INTEGER, FLOAT, STRING] = [0, 1, 3];
/** Deflate, shuffle, checksum, szip, n-bit and scale-offset. Every other filter is a plug-in. */
const MOST_BUILT_IN_FILTER = 6;

export function annotationsOf(node: Group | Dataset): Annotated {
  const { attrs } = node;
  return annotatedBy((name) => (Object.hasOwn(attrs, name) ? attrs[name].value : undefined));
}

/** A link to another file is neither a group nor a dataset, so it is not followed. */
const childOf = (parent: Group | undefined, name: string) =>
  parent?.keys().includes(name) ? parent.get(name) : undefined;

export function groupIn(parent: Group | undefined, name: string): Group | undefined {
  const child = childOf(parent, name);
  return child instanceof Group ? child : undefined;
}

function storedValues(dataset: Dataset, from: number, to: number): ArrayLike<number> {
  const values = ifPossible(() => (dataset.shape?.length ? dataset.slice([[from, to]]) : [dataset.value]));
  if (values instanceof BigInt64Array || values instanceof BigUint64Array || Array.isArray(values))
    return Float64Array.from(values as ArrayLike<unknown>, Number);
  if (ArrayBuffer.isView(values)) return values;
  const plugIn = dataset.filters.find(({ id }) => id > MOST_BUILT_IN_FILTER);
  throw new Unreadable(
    plugIn
      ? `${dataset.path.slice(1)} is compressed with ${plugIn.name || `filter ${plugIn.id}`}. Convert it with \`h5repack -f GZIP=4\``
      : `the values of ${dataset.path.slice(1)} are damaged`,
  );
}

function variableOf(dataset: Dataset, name: string): Variable {
  const { type, signed, size, vlen } = dataset.metadata;
  const shape = dataset.shape ?? [0];
  const types: Record<number, Variable["type"]> = {
    [INTEGER]: signed ? "signed" : "unsigned",
    [FLOAT]: "float",
    [STRING]: "text",
  };
  return {
    ...annotationsOf(dataset),
    name,
    shape,
    type: types[type] ?? "other",
    bytes: size,
    isFloatAttribute: (attribute) => dataset.attrs[attribute]?.metadata.type === FLOAT,
    read: (from, to) => storedValues(dataset, from, to),
    texts() {
      const items = [dataset.value].flat().map(String);
      if (vlen || size > 1) return items.map(trimmed);
      // netCDF's text is an array of characters, and the library gives a null as an empty one.
      const [length, joined] = [shape.at(-1) || 1, items.map((character) => character || "\0").join("")];
      return Array.from({ length: items.length / length }, (_, row) =>
        trimmed(joined.slice(row * length, (row + 1) * length)),
      );
    },
  };
}

export function variableIn(parent: Group, name: string): Variable | undefined {
  const child = childOf(parent, name);
  return child instanceof Dataset ? variableOf(child, name) : undefined;
}

/** The root group of netCDF-4. */
export function netcdf4Variables(root: Group): Variables {
  const byName = new Map<string, Variable>();
  for (const key of root.keys()) {
    const child = root.get(key);
    // A variable that has a dimension's name and is not its coordinate is stored under this prefix.
    const variable = child instanceof Dataset && variableOf(child, key.replace(/^_nc4_non_coord_/, ""));
    if (variable && !variable.text("NAME").startsWith("This is a netCDF dimension"))
      byName.set(variable.name, variable);
  }
  return { ...annotationsOf(root), byName };
}
