import type { Config } from "../../../config/schema/index.ts";
import type { WaveformConfig } from "../../../config/schema/scan.ts";
import { channelsOf, pulseCodeOf, SPEED_OF_LIGHT_MPS, sampledGatesOf } from "../../../config/waveform.ts";
import { CLIP_SHARE_OF_FULL_SCALE, INT16_FULL_SCALE } from "../../../dsp/data/dwell.ts";
import { fullScaleVolts } from "../../../dsp/physics/calibration.ts";
import { codesOf } from "../../../dsp/waveforms/pulse-codes.ts";
import type { PulseTable, Sampling } from "../receiver.ts";
import { frameBytesOf, type Identity, type SequencerTable } from "./protocol.ts";

const PHASE_STEPS = 65_536;

export type Timing = Omit<SequencerTable, "tag" | "frames" | "entries">;

/** A waveform in the board's ticks. */
export function timingOf(config: Config, waveform: WaveformConfig, { tickHz }: Identity): Timing {
  const ticksPerM = (2 * tickHz) / SPEED_OF_LIGHT_MPS;
  const code = pulseCodeOf(waveform);
  const codes = code ? codesOf(code) : [[{ amplitude: 1, phaseRad: 0 }]];
  const gateTicks = Math.round(waveform.gate_spacing_m * ticksPerM);
  const sums = config.receiver.spi.coherent_sums;
  return {
    channels: channelsOf(config),
    gates: sampledGatesOf(waveform),
    fillGates: code?.fillGates ?? 0,
    firstGateTicks: Math.round(waveform.first_gate_m * ticksPerM),
    gateTicks,
    sums,
    // Noise grows as the root of the count, so this keeps it as many steps high as in one pulse.
    shift: Math.floor(Math.log2(sums) / 2),
    // Rounding down keeps the pulse within the transmitter's limits.
    chipTicks: code ? gateTicks : Math.floor((waveform.pulse_width_us * tickHz) / 1e6 + 1e-6),
    codes: codes.map((chips) =>
      Uint8Array.from(
        chips.flatMap(({ amplitude, phaseRad }) => [255 * amplitude, (128 * phaseRad) / Math.PI].map(Math.round)),
      ),
    ),
  };
}

export function samplingOf(config: Config, timing: Timing, { tickHz }: Identity): Sampling {
  const metresOf = (ticks: number) => Math.round((1000 * ticks * SPEED_OF_LIGHT_MPS) / (2 * tickHz)) / 1000;
  return {
    channels: channelsOf(config),
    gates: timing.gates,
    firstGateM: metresOf(timing.firstGateTicks),
    gateSpacingM: metresOf(timing.gateTicks),
    pulseWidthSeconds: (timing.chipTicks * timing.codes[0].length) / 2 / tickHz,
    coherentSums: timing.sums,
    sampleScale: (fullScaleVolts(config) / INT16_FULL_SCALE) * (2 ** timing.shift / timing.sums),
    clipLevel: CLIP_SHARE_OF_FULL_SCALE * INT16_FULL_SCALE,
    holdsFloats: false,
  };
}

/** One period of a table's pulses. Its phases become the ones that the board's shifter can make. */
export function entriesOf({ prtSeconds, phaseRad }: PulseTable, { tickHz, phaseBits }: Identity, codes: number) {
  const states = 2 ** phaseBits;
  const entries = Array.from(prtSeconds, (seconds, pulse) => {
    const state = Math.round((phaseRad[pulse] * states) / (2 * Math.PI)) & (states - 1);
    phaseRad[pulse] = (2 * Math.PI * state) / states;
    return { prtTicks: Math.round(seconds * tickHz), phase: (state * PHASE_STEPS) / states, code: pulse % codes };
  });
  const repeatsAfter = (period: number) =>
    entries.every(({ prtTicks, phase }, pulse) => {
      const first = entries[pulse % period];
      return prtTicks === first.prtTicks && phase === first.phase;
    });
  let period = codes;
  while (!repeatsAfter(period)) period += codes;
  return entries.slice(0, period);
}

/** Why this board cannot make a waveform, if it cannot. */
export function shortfallOf(timing: Timing, waveform: WaveformConfig, board: Identity): string | undefined {
  const needs: [need: number, has: number, noun: string, key: string][] = [
    [timing.channels, board.channels, "channels", "radar.polarization"],
    [timing.gates, board.mostGates, "gates", "waveform.gates"],
    [timing.sums, board.mostSums, "coherent sums", "receiver.spi.coherent_sums"],
    [(timing.codes.length * timing.codes[0].length) / 2, board.mostChips, "chips", "waveform.pulse_width_us"],
    [timing.gateTicks, 65_535, "ticks in a gate", "waveform.gate_spacing_m"],
    [2 * frameBytesOf(timing.channels, timing.gates), board.fifoBytes, "bytes of FIFO", "waveform.gates"],
  ];
  const [need, has, noun, key] = needs.find(([need, has]) => need > has) ?? [];
  if (need) return `allows ${has} ${noun}, and the config needs ${need}. Change ${key}.`;
  if (timing.gateTicks < 1 || timing.chipTicks < 1) {
    return `ticks at ${board.tickHz / 1e6} MHz, which is too slow for waveform.gate_spacing_m or pulse_width_us.`;
  }
  if (timing.fillGates > 0 && !board.hasFillPulse) return "has no fill pulse. Set waveform.fill_pulse to false.";
  if (waveform.phase_code !== "none" && board.phaseBits < 4) {
    return `has a phase shifter of ${board.phaseBits} bits, and a code needs 4. Set waveform.phase_code to none.`;
  }
  return undefined;
}
