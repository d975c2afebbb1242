import type { KeyObject } from "node:crypto";
import { z } from "zod";
import { merged, valueAt } from "../../../config/loading/layer.ts";
import type { RevisionStore } from "../../../config/revisions/store.ts";
import { systemClock as clock } from "../../../drivers/clock.ts";
import { Refusal } from "../../messages/refusal.ts";
import type { RequestName, Results } from "../../messages/requests.ts";
import { unseal } from "../../messages/sealing.ts";
import type { Log } from "../../system/log.ts";
import type { Push, RevisionSupervisor } from "../revisions/supervisor.ts";
import type { Radar } from "../service/radar.ts";
import { listFiles, readPiece } from "./files.ts";
import { probeOf } from "./probe.ts";

const MOST_RECORD_SECONDS = 600;
const PROBE_SECONDS = 60;

export interface Site {
  radar: Radar;
  supervisor: RevisionSupervisor;
  store: RevisionStore;
  log: Log;
  sealKey: KeyObject;
}

export type Caller = Omit<Push, "isDryRun">;

type Handler<Name extends RequestName> = (
  site: Site,
  request: object,
  caller: Caller,
) => Promise<Results[Name] & { message: string }>;

function bodyOf<Shape extends z.ZodRawShape>(request: object, shape: Shape) {
  const parsed = z.object(shape).safeParse(request);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  throw new Refusal("invalid", `The request's ${path.join(".")} is wrong: ${message}.`);
}

const dryRun = { dry_run: z.boolean().default(false) };

export const HANDLERS: { [Name in RequestName]: Handler<Name> } = {
  config({ supervisor, sealKey }, request, caller) {
    const sealed = z.object({ key: z.string(), data: z.string() }).optional();
    const body = bodyOf(request, { config: z.record(z.string(), z.unknown()), sealed_password: sealed, ...dryRun });
    // The parsed copy would have dropped a key named __proto__, which must be refused like any unknown one.
    const values: object = Reflect.get(request, "config");
    if ((valueAt(values, ["mqtt", "password"]) ?? null) !== null)
      throw new Refusal(
        "invalid",
        "A password must be sealed, as virga config push does. This one has been seen: change it.",
      );
    const secret = body.sealed_password && { mqtt: { password: unseal(body.sealed_password, sealKey) } };
    return supervisor.push(merged(values, secret) as object, { ...caller, isDryRun: body.dry_run });
  },
  rollback({ supervisor }, request, caller) {
    const { to, dry_run: isDryRun } = bodyOf(request, { to: z.int().min(0).optional(), ...dryRun });
    return supervisor.rollback(to, { ...caller, isDryRun });
  },
  history: async ({ supervisor }) => ({
    message: "",
    in_force: supervisor.inForce.number,
    revisions: supervisor.history.map(({ overlay: _, after: __, back: ___, ...entry }) => entry),
  }),
  transmit: ({ radar }) => radar.transmitter.obey("transmit"),
  standby: ({ radar }) => radar.transmitter.obey("standby"),
  async record({ radar }, request) {
    const { seconds } = bodyOf(request, { seconds: z.number().positive().max(MOST_RECORD_SECONDS) });
    if (radar.isStandby) throw new Refusal("failed", "The radar is in standby, so there is nothing to record.");
    radar.outputs.record(clock.nowSeconds() + seconds);
    return { message: `The radar records for ${seconds} s.` };
  },
  files: async ({ radar, supervisor }) => ({
    message: "",
    ...(await listFiles(supervisor.inForce.config, radar.stateFolder)),
  }),
  async fetch({ radar, supervisor }, request) {
    const { file, offset } = bodyOf(request, { file: z.string().max(200), offset: z.int().min(0).default(0) });
    await radar.link.room();
    return { message: "", ...(await readPiece(supervisor.inForce.config, radar.stateFolder, file, offset)) };
  },
  async probe({ radar }, request) {
    const angle = z.number().min(-360).max(360).optional();
    const body = bodyOf(request, { range_m: z.number().min(0), azimuth_deg: angle, elevation_deg: angle });
    if (radar.isStandby) throw new Refusal("failed", "The radar is in standby, so there is no signal.");
    const withinDeg = Math.max(0.5, ...radar.config.scan.cuts.map((cut) => ("step_deg" in cut ? cut.step_deg / 2 : 0)));
    const wish = { rangeM: body.range_m, azimuthDeg: body.azimuth_deg, elevationDeg: body.elevation_deg, withinDeg };
    const outcome = await radar.probe(wish, PROBE_SECONDS);
    if (outcome === "replaced") throw new Refusal("busy", "A later probe has taken its place.");
    if (outcome === "late") throw new Refusal("failed", `The beam did not point there within ${PROBE_SECONDS} s.`);
    const { rangeM } = outcome.series;
    if (body.range_m > rangeM + outcome.radial.gateSpacingM)
      throw new Refusal("invalid", `This cut's pulses are sampled only out to ${(rangeM / 1000).toFixed(1)} km.`);
    return { message: "", probe: probeOf(outcome, radar.config) };
  },
  async totals({ radar }, request) {
    const { period_min: minutes } = bodyOf(request, { period_min: z.int().min(1).optional() });
    const accumulation = await radar.outputs.totals(minutes);
    if (accumulation === undefined) throw new Refusal("busy", "The radar is busy with its products. Try again.");
    if (!accumulation) throw new Refusal("failed", "No such period of rain is under way. See products.accumulation.");
    return { message: "", accumulation };
  },
  async logs({ log }, request) {
    const { lines } = bodyOf(request, { lines: z.int().min(1).max(1000).default(100) });
    return { message: "", lines: await log.recent(lines) };
  },
};
