import { expect, test } from "vitest";
import { createConfig } from "../../config/index.ts";
import { GateFlag, RadialProducts } from "../../dsp/index.ts";
import { gaussian, RAIN, rayOf } from "../support/rays.ts";

const HOUR = 3600;
const isInFarm = (gate) => gate >= 30 && gate < 55;
/** So dense that no turbine stands out. */
const farm = (gate, look) => (isInFarm(gate) ? { DBZH: 48 + gaussian(gate, look), VRADH: 1, WRADH: 6 } : undefined);
const rain = (gate, look) => ({ ...RAIN, DBZH: 30 + gaussian(gate, look) });
const shower = (gate, look) => (isInFarm(gate) ? rain(gate, look) : undefined);
const nothing = () => undefined;

/** Each call watches a scene for so long, and returns the share of the farm's gates that the last look screened. */
function radar(settings = {}, header = { isDual: false }) {
  const products = new RadialProducts(createConfig(settings));
  let seconds = 0;
  return (scene, forSeconds = 0, stepSeconds = 600, more = {}) => {
    let radial = rayOf(nothing);
    for (const end = seconds + forSeconds; seconds <= end; seconds += stepSeconds)
      radial = products.add(rayOf((gate) => scene(gate, seconds), { ...header, seconds, ...more }));
    const screened = [...radial.flags.keys()].filter(
      (gate) => isInFarm(gate) && radial.flags[gate] & GateFlag.nonWeather,
    );
    expect(screened.filter((gate) => radial.fields.RATE[gate] > 0)).toEqual([]);
    return screened.length / 25;
  };
}

test("a dense farm passes at first, and is screened within half an hour", () => {
  const watch = radar();
  expect(watch(farm, HOUR / 4, 24)).toBe(0);
  expect(watch(farm, HOUR / 4, 24)).toBe(1);
});

test("a farm that was screened in six looks is known when it next looks like a shower", () => {
  const rough = (gate, look) =>
    isInFarm(gate) && gate % 5 === 2 ? { ...farm(gate, look), DBZH: 65 } : farm(gate, look);
  const watch = radar();
  watch(rough, 60, 10);
  expect(watch(farm)).toBeGreaterThan(0.5);
});

test("with one channel, a small smooth echo of 50 dBZ is false after eight hours", () => {
  const watch = radar();
  const downpour = (gate, look) => farm(gate, look) && { ...RAIN, DBZH: 50 };
  expect([watch(downpour, 6 * HOUR), watch(downpour, 4 * HOUR)]).toEqual([0, 1]);
});

test("it is learnt only where it stands, and only if learning is on", () => {
  const watch = radar();
  watch(farm, 2 * HOUR);
  expect(watch(farm, 0, 1, { azimuthDeg: 45 })).toBe(0);
  expect(watch(farm, 0, 1, { scan: { mode: "ppi", fixedAngleDeg: 3 } })).toBe(0);
  expect(watch(farm)).toBe(1);
  expect(radar({ products: { screening: { learn: false } } })(farm, 2 * HOUR)).toBe(0);
});

test.each([true, false])("days of steady rain are not learnt; two channels: %s", (isDual) => {
  expect(radar({}, { isDual })(rain, 120 * HOUR, 1800)).toBe(0);
});

test("a shower that stays for a day is not learnt, and with two channels it never is", () => {
  expect(radar()(shower, 30 * HOUR)).toBe(0);
  expect(radar({}, { isDual: true })(shower, 120 * HOUR, 1800)).toBe(0);
});

test("with one channel, a small smooth echo that stays for three days is false, and rain over it is kept", () => {
  const watch = radar();
  expect(watch(shower, 72 * HOUR, 1800)).toBe(1);
  expect(watch(rain)).toBe(0);
});

test("rain over a farm that stands still is kept, and the farm is still known after a day of it", () => {
  const watch = radar();
  watch(farm, 4 * HOUR);
  expect(watch(rain, 24 * HOUR)).toBe(0);
  expect(watch(farm)).toBe(1);
});

test("a farm outlasts a calm night, and is forgotten once it is gone", () => {
  const watch = radar();
  watch(farm, 4 * HOUR);
  watch(nothing, 12 * HOUR);
  expect(watch(farm)).toBe(1);
  watch(nothing, 72 * HOUR, 1800);
  expect(watch(farm)).toBe(0);
});

test("two looks a month apart, or with the clock set back, teach no more than any two", () => {
  const watch = radar();
  watch(farm, 720 * HOUR, 720 * HOUR);
  expect(watch(farm, 0, 1, { seconds: -1e6 })).toBe(0);
});

test.each([
  ["one channel", { WRADH: 5 }, false],
  ["a band of low RHOHV", { WRADH: 5, DBZH: 36, RHOHV: 0.88, ZDR: 2 }, true],
])("widespread rain with a wide spectrum is not learnt: %s", (_, keys, isDual) => {
  expect(radar({}, { isDual })((gate, look) => ({ ...rain(gate, look), ...keys }), 12 * HOUR)).toBe(0);
});

test("a farm that is known is screened within widespread rain", () => {
  const watch = radar();
  watch(farm, 4 * HOUR);
  expect(watch((gate, look) => farm(gate, look) ?? rain(gate, look))).toBeGreaterThan(0.85);
});

const at = (fixedAngleDeg) => ({ scan: { mode: "ppi", fixedAngleDeg } });

test("of nine elevations, the lowest eight are learnt", () => {
  const watch = radar();
  const volume = () => [9, 8, 7, 6, 5, 4, 3, 2, 1].map((deg) => watch(farm, 0, 60, at(deg)));
  for (let count = 0; count < 10; count++) volume();
  expect(volume()).toEqual([0, 1, 1, 1, 1, 1, 1, 1, 1]);
});

test("a layer that has gone unused is taken for a new elevation, and starts empty", () => {
  const watch = radar();
  for (const deg of [1, 2, 3, 4, 5, 6, 7, 8]) watch(farm, 4 * HOUR, 1800, at(deg));
  expect([watch(farm, 0, 1, at(9)), watch(farm, 2 * HOUR, 600, at(9))]).toEqual([0, 1]);
});
