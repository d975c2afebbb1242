// An array with attributes, as netCDF and HDF5 both have.

export interface Annotated {
  /** The numbers of an attribute; none if it is absent, or is text that is not a number. */
  numbers(attribute: string): number[];
  /** Empty if it is absent. */
  text(attribute: string): string;
}

export interface Variable extends Annotated {
  name: string;
  shape: number[];
  type: "signed" | "unsigned" | "float" | "text" | "other";
  /** Of one value. */
  bytes: number;
  isFloatAttribute(attribute: string): boolean;
  /** The values as they are stored, for a span of the first dimension. */
  read(from: number, to: number): ArrayLike<number>;
  /** Of a text variable: one for each row. */
  texts(): string[];
}

/** A netCDF file. Its own attributes are the global ones. */
export interface Variables extends Annotated {
  byName: Map<string, Variable>;
}

export const sizeOf = (shape: readonly number[]): number => shape.reduce((product, length) => product * length, 1);

export const numberIn = (holder: Annotated | undefined, attribute: string): number =>
  holder?.numbers(attribute)[0] ?? Number.NaN;

/** Text ends at its first null, and files pad it with spaces too. */
export const trimmed = (text: string): string => text.split("\0", 1)[0].trim();

/** An attribute's value as a library gives it: one or many, of numbers or of text. */
export function annotatedBy(lookUp: (attribute: string) => unknown): Annotated {
  const itemsOf = (attribute: string): unknown[] => {
    const value = lookUp(attribute) ?? [];
    return typeof value === "object" ? Array.from(value as ArrayLike<unknown>) : [value];
  };
  return {
    numbers: (attribute) =>
      itemsOf(attribute).flatMap((item) => {
        if (typeof item !== "string") return Number(item);
        return Number.isFinite(Number.parseFloat(item)) ? Number.parseFloat(item) : [];
      }),
    text: (attribute) => trimmed(itemsOf(attribute).join(" ")),
  };
}
