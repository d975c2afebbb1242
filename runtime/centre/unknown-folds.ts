// A fold is found to be unknown at the end of its sweep, when the radials have gone out. The sweep's summary brings the flags.
import { z } from "zod";
import { GateFlag, type Radial } from "../../dsp/data/radial.ts";
import type { ConfigMessage } from "../messages/topics.ts";

const whole = z.int().nonnegative();
const summarySchema = z.looseObject({
  type: z.literal("sweep"),
  sweep: z.number(),
  end_time: z.string(),
  // An earlier release sends none.
  unknown_folds: z
    .array(z.looseObject({ time: z.string(), azimuth_deg: z.number(), runs: z.array(z.tuple([whole, whole])) }))
    .default([]),
});

export type Summary = z.infer<typeof summarySchema>;

export const summaryIn = (product: unknown): Summary | undefined => summarySchema.safeParse(product).data;

export const sendsSummaries = (message: ConfigMessage | undefined): boolean =>
  message?.config.products?.enabled === true && (message.config.mqtt?.products?.includes?.("sweep") ?? true);

/** Flags the radials, and returns true, if the summary is of their sweep. They hold every `gateStep`th of the radar's gates. */
export function flagUnknownFolds(radials: Radial[], summary: Summary, gateStep: number): boolean {
  // Sweeps are numbered afresh at a restart, and old summaries come after an outage.
  const [{ scan, timeUnixSeconds }] = radials;
  if (scan.sweep !== summary.sweep || !(Date.parse(summary.end_time) / 1000 >= timeUnixSeconds)) return false;
  const runsOf = new Map(
    summary.unknown_folds.map(({ time, azimuth_deg, runs }) => [`${Date.parse(time) / 1000} ${azimuth_deg}`, runs]),
  );
  for (const { timeUnixSeconds: seconds, azimuthDeg, flags } of radials) {
    for (const [first, gates] of runsOf.get(`${seconds} ${azimuthDeg}`) ?? []) {
      const end = Math.min((first + gates) / gateStep, flags.length);
      for (let gate = Math.ceil(first / gateStep); gate < end; gate++) flags[gate] |= GateFlag.unknownFold;
    }
  }
  return true;
}
