import type { PulseCode } from "../../config/waveform.ts";
import { codeSetOf } from "./code-sets.ts";

const BARKER: Record<string, string> = {
  "barker-7": "+++--+-",
  "barker-11": "+++---+--+-",
  "barker-13": "+++++--++-+-+",
};
/** The share of a chirp, at each end, over which its amplitude rises as half a cosine. */
const TAPER_SHARE = 0.1;

export interface Chip {
  amplitude: number;
  phaseRad: number;
}

/** A pulse's chips, each one gate long, in the 8-bit steps that the receiver board takes. */
export function chipsOf({ name, chips }: Pick<PulseCode, "name" | "chips">): Chip[] {
  if (name !== "chirp")
    return [...BARKER[name]].map((sign) => ({ amplitude: 1, phaseRad: sign === "+" ? 0 : Math.PI }));
  return Array.from({ length: chips }, (_, chip) => {
    const rise = Math.min(Math.min(chip + 1, chips - chip) / (TAPER_SHARE * chips + 1), 1);
    // The frequency runs once across the whole band of the gates.
    const turns = (chip - (chips - 1) / 2) ** 2 / (2 * chips);
    return {
      amplitude: Math.round(255 * Math.sin((Math.PI / 2) * rise)) / 255,
      phaseRad: (2 * Math.PI * (Math.round(256 * turns) % 256)) / 256,
    };
  });
}

/** The chips of each pulse in a code's period. */
export const codesOf = (code: PulseCode): Chip[][] =>
  code.period === 1
    ? [chipsOf(code)]
    : codeSetOf(code).map((signs) => signs.map((sign) => ({ amplitude: 1, phaseRad: sign > 0 ? 0 : Math.PI })));
