import { z } from "zod";

// Builders that make it impossible to declare a key without its unit, bounds and description.

export const quantity = (unit: string, min: number, max: number, description: string) =>
  z.number().min(min).max(max).meta({ unit, description });

export const count = (min: number, max: number, description: string) => z.int().min(min).max(max).meta({ description });

export const choice = <const T extends readonly [string, ...string[]]>(options: T, description: string) =>
  z.enum(options).meta({ description });

export const toggle = (description: string) => z.boolean().meta({ description });

export const text = (maxLength: number, description: string) => z.string().max(maxLength).meta({ description });

/** A path. In a config file it is relative to that file. */
export const filePath = (description: string) => z.string().min(1).max(4096).meta({ description, path: true });

export const list = <T extends z.ZodType>(item: T, min: number, max: number, description: string) =>
  z.array(item).min(min).max(max).meta({ description });

/** The keys of each item of a list. */
export const item = <Shape extends z.ZodRawShape>(shape: Shape) => z.strictObject(shape);

export const spiDevice = (description: string) =>
  text(40, description).regex(/^\/dev\/spidev\d{1,5}\.\d{1,3}$/, "must be a spidev node, such as /dev/spidev0.0");

/** A line's number on its chip: on a Raspberry Pi, the BCM number. */
export const gpioNumber = (description: string) => count(0, 1023, description);

export const gpioLine = (description: string) => gpioNumber(description).nullable().default(null);

export const azimuth = (description: string) => quantity("°", 0, 360, description);

export const elevation = (description: string) => quantity("°", -10, 190, description);

/** A group of keys that all have defaults, so the group may be left out. */
export function section<Shape extends z.ZodRawShape>(description: string, shape: Shape) {
  const group = z.strictObject(shape).meta({ description });
  return group.prefault({} as z.input<typeof group>);
}
