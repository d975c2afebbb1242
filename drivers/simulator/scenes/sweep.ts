import { VirgaError } from "../../../config/error.ts";
import type { Config } from "../../../config/schema/index.ts";
import { gateRangeM } from "../../../dsp/data/dwell.ts";
import { type FieldName, type Radial, stepDegOf } from "../../../dsp/data/radial.ts";
import { turnDeg, wrapDeg } from "../../../dsp/physics/angles.ts";
import { describeFields, MAIN_FIELDS } from "../../recordings/sweeps/field-report.ts";
import { SweepReader } from "../../recordings/sweeps/reader.ts";
import type { Scene } from "./scene.ts";

/** Used where the file has reflectivity but lacks another moment. */
const LIGHT_RAIN = { VRADH: 0, WRADH: 1.5, ZDR: 0, PHIDP: 0, RHOHV: 0.99 };

const orElse = (value: number | undefined, fallback: number): number =>
  value === undefined || Number.isNaN(value) ? fallback : value;

/** The scene is the sky, so the corrections of the radar that looks at it do not apply. */
const uncorrected = (config: Config): Config => ({
  ...config,
  receiver: { ...config.receiver, conjugate: false },
  calibration: { ...config.calibration, dbz_correction_db: 0, zdr_correction_db: 0, system_phidp_deg: 0 },
});

async function raysOf(config: Config, tell: (message: string) => void): Promise<Radial[]> {
  const { file = "", sweep } = config.simulator.cfradial;
  // A scene has no use for the file's times or its Nyquist velocity, so what they lack is not told.
  const reader = await SweepReader.open(file, () => {}, sweep);
  try {
    const usedOf = (found: FieldName[]) => found.filter((name) => MAIN_FIELDS.includes(name));
    const report = reader.fieldsOf(config, usedOf);
    const fields = describeFields(report);
    if (report.missing.includes("DBZH"))
      throw new VirgaError("recording", `${file} has no reflectivity, which a scene needs. ${fields}`);
    tell(
      `The scene is ${file}. ${fields}${report.missing.length > 0 ? " What is missing is that of light rain." : ""}`,
    );
    const [rays] = reader.read(uncorrected(config));
    return rays;
  } finally {
    reader.close();
  }
}

/** A real sweep, sampled at the nearest ray and gate. Only the angle that it scanned is matched. */
export async function sweepScene(config: Config, tell: (message: string) => void): Promise<Scene> {
  const rays = await raysOf(config, tell);
  const { mode } = rays[0].scan;
  const axis = mode === "rhi" ? "elevationDeg" : "azimuthDeg";
  // A beam at rest or overhead is seen in every direction.
  const reachDeg = mode === "fixed" || mode === "vertical" || rays.length === 1 ? 180 : 1.5 * stepDegOf(rays, axis);

  return (beam, truth) => {
    const offDeg = (ray: Radial) => Math.abs(turnDeg(beam[axis], ray[axis]));
    const ray = rays.reduce((best, other) => (offDeg(other) < offDeg(best) ? other : best));
    if (offDeg(ray) > reachDeg) return;
    const { DBZH = [], VRADH, WRADH, ZDR, PHIDP, RHOHV } = ray.fields;
    for (let gate = 0; gate < beam.gates; gate++) {
      const place = (gateRangeM(beam, gate) - ray.firstGateM) / ray.gateSpacingM;
      // Of two gates that are as near, the first is taken.
      const at = place === -0.5 ? 0 : Math.ceil(place - 0.5);
      if (!(DBZH[at] < 100)) continue;
      truth.DBZH[gate] = DBZH[at];
      truth.VRADH[gate] = orElse(VRADH?.[at], LIGHT_RAIN.VRADH);
      truth.WRADH[gate] = Math.max(orElse(WRADH?.[at], LIGHT_RAIN.WRADH), 0.1);
      truth.ZDR[gate] = orElse(ZDR?.[at], LIGHT_RAIN.ZDR);
      truth.PHIDP[gate] = wrapDeg(orElse(PHIDP?.[at], LIGHT_RAIN.PHIDP), -180);
      truth.RHOHV[gate] = Math.min(Math.max(orElse(RHOHV?.[at], LIGHT_RAIN.RHOHV), 0), 1);
    }
  };
}
