import type { Config } from "../../../config/schema/index.ts";
import { windAt } from "../scenes/storms.ts";

/** The wind that moves trees, waves, blades and insects: that of `uniform` or `showers` in those scenes, and otherwise that of `storms`. */
export const windOf = (
  { scene, storms, uniform, showers }: Config["simulator"],
  heightKm: number,
): [uMps: number, vMps: number] =>
  scene === "uniform"
    ? [uniform.wind_u_mps, uniform.wind_v_mps]
    : windAt(scene === "showers" ? showers : storms, heightKm);
