import type { Config } from "../../config/schema/index.ts";
import type { Radial } from "../../dsp/data/radial.ts";

/** What every helper thread says. It answers each message with `done`, and ends after `finish`. */
export type FromHelper =
  | { kind: "done" }
  | { kind: "notice"; message: string }
  /** The outcome of a write: null, or what went wrong. */
  | { kind: "storage"; failure: string | null };

export interface ProductsData {
  config: Config;
  stateFolder: string | undefined;
}

export type Finish = { kind: "finish" };
export type Sweep = { kind: "sweep"; radials: Radial[]; config: Config };
export type ToProducts = { kind: "radial"; radial: Radial } | { kind: "config"; config: Config } | Finish;
export type FromProducts = FromHelper | Sweep | { kind: "product"; name: string; payload: string };
