// Recordings that were made apart from the simulator, through `virga process` with default settings.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { GateFlag } from "../../../dsp/index.ts";
import { sets } from "../../support/cli.ts";
import { radialsOf } from "../../support/commands.ts";
import { mean } from "../../support/statistics.ts";
import { dataFile } from "../support.ts";

/** Returns the gates that a test picks, over all the rays. */
async function gatesOf(name) {
  const radials = await radialsOf(dataFile(`${name}.iwrf`), ...sets({ "calibration.gas_db_per_km": 0 }));
  const gates = radials.flatMap(({ fields, flags }, ray) =>
    flags.map((flag, gate) => ({
      ray,
      gate,
      flag,
      ...Object.fromEntries(Object.entries(fields).map(([field, values]) => [field, values[gate]])),
    })),
  );
  return (isPicked) => gates.filter(isPicked);
}

const from =
  (first, last) =>
  ({ gate }) =>
    gate >= first && gate <= last;
const passes = ({ DBZH, flag }) => DBZH !== null && (flag & ~(GateFlag.noise | GateFlag.incoherent)) === 0;
const share = (gates, test = passes) => gates.filter(test).length / gates.length;
const meanRate = (gates) => mean(gates.map(({ RATE }) => RATE ?? 0));
const rateOf = (dbz) => (10 ** (dbz / 10) / 200) ** (1 / 1.6);

test("turbines, cars and an aircraft keep their moments, and give no rain", async () => {
  const pick = await gatesOf("site/point-targets");
  const isTarget = ({ gate }) => [20, 26, 33, 41, 80, 90, 100, 160].some((at) => Math.abs(gate - at) <= 1);
  const targets = pick((gate) => isTarget(gate) && gate.ray >= 4 && gate.ray <= 6);
  expect(share(targets, ({ DBZH }) => DBZH !== null)).toBeGreaterThan(0.9);
  expect(share(targets)).toBeLessThan(0.1);
  expect(meanRate(targets)).toBeLessThan(0.2);
});

test("trees in the wind give no echo and no velocity, and the rain over them stays", async () => {
  const pick = await gatesOf("site/windy-trees");
  const [dry, wet] = [pick(from(0, 69)), pick(from(70, 139))];
  expect(share(dry, ({ DBZH }) => DBZH > 20)).toBeLessThan(0.05);
  expect(share(dry, ({ VRADH }) => VRADH !== null)).toBeLessThan(0.01);
  expect(meanRate(dry)).toBeLessThan(0.05);
  expect(share(wet)).toBeGreaterThan(0.9);
  expect(Math.abs(mean(wet.filter(passes).map(({ DBZH }) => DBZH)) - 26)).toBeLessThan(1.5);
});

test("what phase noise leaves of the ground has no velocity", async () => {
  const pick = await gatesOf("site/phase-noise");
  expect(share(pick(from(0, 69)), ({ VRADH }) => VRADH !== null)).toBeLessThan(0.01);
});

test.each(["insects", "sea"])("%s are flagged, and the rain behind is right", async (name) => {
  const pick = await gatesOf(`site/${name}`);
  expect(share(pick(from(0, 49)))).toBeLessThan(0.05);
  expect(share(pick(from(0, 49)), ({ VRADH }) => VRADH !== null)).toBeGreaterThan(0.95);
  expect(share(pick(from(0, 49)), ({ flag }) => flag & GateFlag.insects)).toBeCloseTo(Number(name === "insects"), 1);
  expect(meanRate(pick(from(80, 179))) / rateOf(33)).toBeCloseTo(1, 1);
});

test("rain of low RHOHV behind a cell stays, and gives its rain", async () => {
  const behind = (await gatesOf("site/beam-filling"))(from(140, 189));
  expect(share(behind)).toBeGreaterThan(0.95);
  expect(Math.abs(meanRate(behind) / rateOf(32) - 1)).toBeLessThan(0.25);
});

test("narrow weather at rest stays", async () => {
  const pick = await gatesOf("site/zero-isodop");
  expect(share(pick(({ ray, gate }) => ray >= 3 && ray <= 7 && gate < 150))).toBeGreaterThan(0.9);
});

test("weak echo is found, and noise is not", async () => {
  const pick = await gatesOf("site/weak-echo");
  expect(share(pick(from(0, 89)), ({ DBZH, VRADH }) => DBZH !== null && Math.abs(VRADH + 9) < 3)).toBeGreaterThan(0.9);
  expect(share(pick(from(90, 219)), ({ DBZH }) => DBZH !== null)).toBeLessThan(0.002);
});

test.each(["20230322_013000", "20230323_103000"])(
  "real slow snow overhead stays, with its velocity: %s",
  async (time) => {
    const name = `spectra/mrrpro-${time}`;
    const { SNRH, VRADH } = JSON.parse(readFileSync(dataFile(`${name}.truth.json`), "utf8")).of_spectrum;
    const snow = (await gatesOf(name))(({ ray, gate }) => SNRH[ray][gate] > 5 && Math.abs(VRADH[ray][gate]) < 0.5);
    expect(snow.length).toBeGreaterThan(500);
    expect(share(snow)).toBeGreaterThan(0.97);
    expect(share(snow, (got) => Math.abs(got.VRADH - VRADH[got.ray][got.gate]) > 3)).toBeLessThan(0.005);
  },
);
