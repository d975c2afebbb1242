import { expect, test } from "vitest";
import { GateFlag } from "../../../../dsp/data/radial.ts";
import { Pipeline } from "../../../../dsp/pipeline.ts";
import { Alarms } from "../../../../runtime/radar/alarms/alarms.ts";
import { LossWatch } from "../../../../runtime/radar/alarms/loss-watch.ts";
import { DwellProcessor } from "../../../../runtime/radar/loop/dwell-processor.ts";
import { countersIn } from "../../../../runtime/radar/threads/shared-numbers.ts";
import { simulatedDwells, uniformConfig } from "../../../support/simulated.ts";

const DWELL_SECONDS = 0.032;
const config = uniformConfig({}, { waveform: { gates: 21 } });
const [{ dwell }] = await simulatedDwells(config, 1);
const whole = structuredClone(new Pipeline(config).process(dwell));

/** A processor whose whole dwell takes `loadOf(seconds)` of a dwell, and less in step with the samples that are shed. */
function runUnder(loadOf, seconds) {
  const [counters, pipeline, events] = [countersIn(), new Pipeline(config), []];
  let [nowSeconds, busySeconds] = [0, 0];
  const slow = {
    process(part) {
      const costSeconds = (loadOf(nowSeconds) * DWELL_SECONDS * part.samples.length) / dwell.samples.length;
      nowSeconds += costSeconds;
      busySeconds += costSeconds;
      return [pipeline.process(part)];
    },
  };
  const processor = new DwellProcessor(config, slow, counters, () => nowSeconds);
  const watch = new LossWatch(counters, new Alarms((event) => events.push(`${event.name} ${event.state}`)));
  const results = Array.from({ length: Math.round(seconds / DWELL_SECONDS) }, (_, sequence) => {
    const arrivalSeconds = sequence * DWELL_SECONDS;
    nowSeconds = Math.max(nowSeconds, arrivalSeconds);
    watch.look(nowSeconds);
    return structuredClone(
      [...processor.process({ kind: "dwell", dwell: structuredClone(dwell), sequence, arrivalSeconds })][0],
    );
  });
  const stages = results.map((result) => result?.shed.length ?? 4).filter((stage, at, all) => stage !== all[at - 1]);
  return { results, stages, counters, events, busyShare: busySeconds / seconds };
}

test("a load within the budget sheds nothing, and nor does one long stall", () => {
  const { stages, counters, events } = runUnder((seconds) => (Math.abs(seconds - 1.024) < 0.001 ? 4 : 0.3), 8);
  expect(stages).toEqual([0]);
  expect(counters.get("deadlineMisses")).toBe(5);
  expect(events).toEqual(["deadline raised", "deadline cleared"]);
});

test("work is shed in order, each radial is marked and counted, and all comes back unaided", () => {
  const { results, stages, counters, events } = runUnder((seconds) => (seconds > 1 && seconds < 2.6 ? 6 : 0.1), 14);
  expect(stages).toEqual([0, 1, 2, 3, 4, 3, 2, 1, 0]);
  expect(counters.get("shedRadials")).toBe(results.filter((result) => result?.shed.length > 0).length);
  expect(counters.get("shedDwells")).toBe(results.filter((result) => !result).length);
  expect(counters.get("shedDwells")).toBeGreaterThan(0);
  expect(events.filter((event) => event.startsWith("overload"))).toEqual(["overload raised", "overload cleared"]);

  // What is left is what it would have been, and what is gone is flagged.
  const [bare, noV, near] = [1, 2, 3].map((steps) => results.find((result) => result?.shed.length === steps));
  expect(near.shed).toEqual(["products", "polarimetry", "far-gates"]);
  expect(bare.radial.fields.ZDR).toEqual(whole.fields.ZDR);
  expect([...bare.radial.fields.RATE]).toEqual(Array(21).fill(Number.NaN));
  expect(noV.radial.fields.DBZH).toEqual(whole.fields.DBZH);
  expect([...noV.radial.fields.ZDR]).toEqual(Array(21).fill(Number.NaN));
  expect([...near.radial.fields.VRADH]).toEqual([...whole.fields.VRADH.subarray(0, 11), ...Array(10).fill(Number.NaN)]);
  expect([...near.radial.flags]).toEqual(Array(21).fill(GateFlag.shed));
});

test("a lasting overload sheds only what it must, and is seldom probed", () => {
  const { results, counters } = runUnder(() => 0.9, 120);
  expect(results.every(({ shed }) => shed.length <= 2)).toBe(true);
  expect(results.filter(({ loadShare }) => loadShare > 0.7).length / results.length).toBeLessThan(0.01);
  expect(counters.get("deadlineMisses")).toBe(0);
});

test("when even the least work is too much, whole dwells go, and the mean load is the budget", () => {
  const { results, busyShare } = runUnder(() => 8, 60);
  expect(busyShare).toBeCloseTo(0.7, 1);
  expect(results.findLast(Boolean).latencyShare).toBeLessThan(3);
});
