import { ALL_RECEIVERS, receiverOf } from "../receivers/index.ts";
import { type Fault, fault } from "../rules/fault.ts";
import type { Config } from "../schema/index.ts";
import type { KeyBuilders } from "../schema/own-keys.ts";
import type { ModeDescription } from "./description.ts";

/** Room for a gate's record of the wind across the beam, when it is sent between threads. */
const CROSS_BEAM_BYTES = 1024;

function keys({ item, list, quantity, section }: KeyBuilders) {
  const place = (description: string) => quantity("m", -100, 100, description);
  return section("The `spaced-antenna` mode: the wind across one beam.", {
    receivers: list(
      item({
        right_m: place("Its phase centre, to the right of the transmitter's as seen from behind."),
        up_m: place("The same, upwards."),
      }),
      3,
      4,
      "The antenna of each receiver channel.",
    ).default([
      { right_m: -0.73, up_m: -0.73 },
      { right_m: 0.73, up_m: -0.73 },
      { right_m: -0.73, up_m: 0.73 },
      { right_m: 0.73, up_m: 0.73 },
    ]),
  });
}

function* faults(config: Config): Generator<Fault> {
  const { receivers } = config.spaced_antenna;
  if (receiverOf(config).mostChannels < receivers.length) {
    const fit = ALL_RECEIVERS.filter((each) => each.drivesTransmitter && each.mostChannels >= receivers.length);
    yield fault("mode", `needs three channels or more: use ${fit.map(({ noun }) => noun).join(" or ")}`);
  }
  const [first, ...others] = receivers;
  const baselines = others.map(({ right_m, up_m }) => [right_m - first.right_m, up_m - first.up_m]);
  const spans = baselines.some(([x, y]) =>
    baselines.some(([u, v]) => Math.abs(x * v - y * u) > 0.2 * Math.hypot(x, y) * Math.hypot(u, v)),
  );
  if (!spans) yield fault("spaced_antenna.receivers", "lie along one line, so they cannot see the wind across it");
}

/** The wind across one beam, from how the pattern of echoes drifts over three or four antennas. */
export const spacedAntenna: ModeDescription<typeof keys> = {
  keys,
  channels: (config) => config.spaced_antenna.receivers.length,
  isPolarimetric: false,
  takesTwoBeams: false,
  takesStagger: false,
  takesSingleCodes: false,
  takesCodeSets: false,
  stares: true,
  needsCalibratedNoise: false,
  gathers: "periods",
  swingsBeams: false,
  extraGateBytes: () => CROSS_BEAM_BYTES,
  faults,
};
