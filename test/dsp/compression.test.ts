import { expect, test } from "vitest";
import { GateFlag } from "../../dsp/index.ts";
import { chipsOf } from "../../dsp/waveforms/pulse-codes.ts";
import { echo, filter, trial } from "../accuracy/trial.ts";

const coded = (more = {}) => ({
  waveform: { pulse_code: "barker-11", pulse_width_us: 7.338, gates: 100, gate_spacing_m: 100, ...more },
});

test.each([7, 11, 13])("no sidelobe of Barker's code of %i is over 1", (length) => {
  const signs = chipsOf({ name: `barker-${length}`, chips: length }).map(({ phaseRad }) => Math.cos(phaseRad));
  const lags = signs.map((_, lag) => Math.abs(signs.slice(lag).reduce((sum, sign, at) => sum + sign * signs[at], 0)));
  expect([lags[0], Math.max(...lags.slice(1))]).toEqual([length, 1]);
});

test("with no fill pulse, the blind range is censored", async () => {
  const result = await trial(4, coded({ fill_pulse: false }), echo({ velocity_mps: 6 }));
  const blind = result.gates.filter(({ got }) => Number.isNaN(got.DBZH) && Number.isNaN(got.VRADH));
  expect(new Set(blind.map(({ gate, flags }) => `${gate} ${flags & GateFlag.uncalibrated}`))).toEqual(
    new Set(Array.from({ length: 10 }, (_, gate) => `${gate} 32`)),
  );
  expect(Math.abs(result.where(({ gate }) => gate > 20).powerBiasDb())).toBeLessThan(0.3);
});

test("a clipped echo flags every gate that its samples go into", async () => {
  const { gates } = await trial(
    1,
    coded(),
    filter("none"),
    echo({ bands: [{ from_m: 6100, to_m: 6200, snr_db: 120 }] }),
  );
  const flagged = gates.filter(({ flags }) => flags & GateFlag.saturated).map(({ gate }) => gate);
  expect([flagged[0], flagged.at(-1), flagged.length]).toEqual([50, 70, 21]);
});
