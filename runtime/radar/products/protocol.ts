import type { Config } from "../../../config/schema/index.ts";
import type { Radial } from "../../../dsp/data/radial.ts";
import type { Accumulation, Product } from "../../messages/products.ts";
import type { Finish, FromHelper } from "../threads/helper-protocol.ts";

export interface ProductOutput {
  /** The radials of a sweep or a period, which are not used again, and the profiles that belong in their file. */
  sweep(radials: Radial[], config: Config, profiles: Product[]): void;
  product(product: Product): void;
  /** What the user should know of the products. */
  notice?(message: string): void;
  /** Null once every beam is heard. */
  beamFault?(message: string | null): void;
}

export interface ProductsData {
  config: Config;
  stateFolder: string | undefined;
}

export type Sweep = { kind: "sweep"; radials: Radial[]; config: Config; profiles: Product[] };
export type ToProducts =
  | { kind: "radial"; radial: Radial }
  | { kind: "config"; config: Config }
  | { kind: "totals"; periodMinutes?: number }
  | Finish;
export type FromProducts =
  | FromHelper
  | Sweep
  | { kind: "beam"; failure: string | null }
  | { kind: "totals"; accumulation: Accumulation | null }
  | { kind: "product"; name: string; payload: string };
