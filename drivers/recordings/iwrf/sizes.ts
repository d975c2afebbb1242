import { factsOf } from "../../../config/catalogue.ts";
import { isSetByUser, type Settings } from "../../../config/loading/resolve.ts";
import { decimalOf } from "./layout.ts";

/** Fields that go into a dwell without passing through the config, with the ranges of their keys. */
const RANGES = (
  [
    ["firstGateM", "first_gate_m"],
    ["gateSpacingM", "gate_spacing_m"],
    ["pulseWidthUs", "pulse_width_us"],
    ["prtUs", "prt_us"],
  ] as const
).map(([field, key]) => {
  const { minimum = 0, maximum = 0 } = factsOf(["waveform", key]) ?? {};
  return { field, key, minimum, maximum };
});

type Range = (typeof RANGES)[number];
type Sizes = Partial<Record<Range["field"], number>>;

/** Zero and below stand for unset, where they cannot be meant. */
function isImpossible(packet: Sizes, { field, minimum, maximum }: Range): boolean {
  const value = packet[field] ?? Number.NaN;
  return value > maximum || (value < Math.fround(minimum) && (value > 0 || minimum < 0));
}

/** As text, the first size that no radar could have and that the user has not replaced. */
export function impossibleSizeIn(packet: Sizes, settings: Settings): string | undefined {
  const range = RANGES.find((each) => isImpossible(packet, each) && !isSetByUser(settings, "waveform", each.key));
  if (!range) return undefined;
  const { field, key, minimum, maximum } = range;
  return `its ${key}, ${decimalOf(packet[field] ?? 0)}, is not from ${minimum} to ${maximum}. If no pulse has it right, set waveform.${key}`;
}

/** With such sizes as missing. */
export function withoutImpossibleSizes<Packet extends Sizes>(packet: Packet): Packet {
  const missing = RANGES.filter((range) => isImpossible(packet, range)).map(({ field }) => [field, Number.NaN]);
  return missing.length === 0 ? packet : { ...packet, ...Object.fromEntries(missing) };
}
