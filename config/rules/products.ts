import type { Config } from "../schema/index.ts";
import { type Fault, fault } from "./fault.ts";

export function* productFaults({ products, site }: Config): Generator<Fault> {
  const { periods_min: periods, azimuth_step_deg: stepDeg } = products.accumulation;
  if (periods.some((minutes) => 1440 % minutes !== 0))
    yield fault("products.accumulation.periods_min", "must each divide a day of 1440 minutes");
  if (360 % stepDeg !== 0) yield fault("products.accumulation.azimuth_step_deg", "must divide 360");
  if (Array.isArray(products.rain.z_r) && products.rain.z_r[1] > 4)
    yield fault("products.rain.z_r", "must be [a, b] in Z = a·R^b, with b at most 4");
  for (const [index, point] of products.rain.points.entries()) {
    const given = [point.latitude_deg, point.longitude_deg, point.azimuth_deg, point.range_m]
      .map((value) => Number(value !== undefined))
      .join("");
    const key = `products.rain.points.${index}`;
    if (given !== "1100" && given !== "0011")
      yield fault(key, "needs latitude_deg and longitude_deg, or else azimuth_deg and range_m");
    else if (given === "1100" && (site.latitude_deg === null || site.longitude_deg === null)) {
      yield fault(key, "is given by latitude and longitude, so site.latitude_deg and site.longitude_deg must be set");
    }
  }
}
