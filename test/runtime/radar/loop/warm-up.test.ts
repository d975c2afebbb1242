import { expect, test } from "vitest";
import { createConfig } from "../../../../config/index.ts";
import { Chain } from "../../../../dsp/chain.ts";
import { GateFlag } from "../../../../dsp/data/radial.ts";
import { selectKernels } from "../../../../dsp/kernels/select.ts";
import { warmUp } from "../../../../runtime/radar/loop/warm-up.ts";

/** The radials of a warm-up, in which each takes so long. */
function warmed(settings, radialSeconds, preset?: string) {
  const config = createConfig(settings, preset);
  const chain = new Chain(config, selectKernels().kernels);
  const radials = [];
  const spy = {
    forget: () => chain.forget(),
    process: (dwell) => [radials.push(...structuredClone([...chain.process(dwell)]))],
  };
  warmUp(config, spy, () => radials.length * radialSeconds);
  return radials;
}

test("a warm-up reaches the menders and the screening, and ends in half a second", () => {
  const radials = warmed({ waveform: { gates: 200 } }, 0.2);
  expect(radials).toHaveLength(4);
  const { instrument, flags } = radials[2];
  expect([instrument.tones.length, instrument.hitShare, instrument.phaseNoiseDeg].every((size) => size > 0)).toBe(true);
  expect(flags.some((flag) => flag & GateFlag.nonWeather)).toBe(true);
});

test("a replay and a profiler have none", () => {
  expect(warmed({ receiver: { type: "replay", replay: { file: "none.iwrf" } } }, 0)).toEqual([]);
  expect(warmed({}, 0, "profiler")).toEqual([]);
});
