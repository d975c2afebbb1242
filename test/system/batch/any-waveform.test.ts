import fc from "fast-check";
import { expect, test } from "vitest";
import { Pipeline } from "../../../dsp/index.ts";
import { configOf, echo } from "../../accuracy/trial.ts";
import { simulatedDwells } from "../../support/simulated.ts";

test("any waveform with any method gives numbers or censored gates, never an error or an infinity", async () => {
  const settings = fc.record({
    waveform: fc.record({
      pulses: fc.oneof(fc.integer({ min: 4, max: 40 }), fc.constantFrom(64, 129)),
      gates: fc.integer({ min: 1, max: 40 }),
      gate_spacing_m: fc.constant(1500),
      prt_us: fc.constantFrom(500, 4000, [500, 750], [625, 500], [500, 530], [500, 600, 900]),
      phase_code: fc.constantFrom("none", "random", "sz-8-64"),
    }),
    radar: fc.record({ polarization: fc.constantFrom("single", "dual") }),
    processing: fc.record({
      interference: fc.boolean(),
      estimator: fc.constantFrom("pulse-pair", "multi-lag", "spectral"),
      width: fc.constantFrom("r0-r1", "r1-r2", "hybrid", "modified-hybrid"),
      clutter: fc.record({
        filter: fc.constantFrom("auto", "gmap", "clean-ap", "regression", "sachi"),
        width_mps: fc.constantFrom(0.01, null, 2),
      }),
    }),
  });
  const property = fc.asyncProperty(settings, fc.constantFrom(null, 0, Number.NaN), async (values, spoilt) => {
    const config = configOf(values, echo({ clutter_to_noise_db: 40, velocity_mps: 3 }));
    const [{ dwell }] = await simulatedDwells(config, 1);
    if (spoilt !== null) dwell.samples.fill(spoilt, 0, spoilt === 0 ? undefined : 1);
    const { fields, flags } = new Pipeline(config).process(dwell);
    for (const field of Object.values(fields)) {
      expect(
        field.findIndex((value, gate) => (Number.isNaN(value) ? flags[gate] === 0 : !Number.isFinite(value))),
      ).toBe(-1);
    }
  });
  await fc.assert(property, { seed: 4, numRuns: 150 });
}, 180_000);
