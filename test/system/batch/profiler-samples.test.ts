// A profiler's recordings that were made apart from the simulator, through `virga process` with default settings.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { EchoClass, GateFlag } from "../../../dsp/index.ts";
import { WindFlag } from "../../../dsp/wind/verdict.ts";
import { sets } from "../../support/cli.ts";
import { recordsOf } from "../../support/commands.ts";
import { present } from "../../support/statistics.ts";
import { dataFile } from "../support.ts";

async function processed(name, ...more) {
  const records = await recordsOf(dataFile(`${name}.iwrf`), "--preset", "profiler", ...more);
  const profile = records("wind_profile").at(-1);
  const missesMps = profile.height_m.map((metres, at) =>
    profile.u_mps[at] === null
      ? Number.NaN
      : Math.hypot(profile.u_mps[at] + 7 - 0.002 * metres, profile.v_mps[at] - 4 - 0.003 * metres),
  );
  return { ...profile, missesMps, radials: records("radial") };
}

const kept = (missesMps, from, to) => present(missesMps.slice(from, to)).length;

test.each(["birds", "carrier", "trees", "shower-edge"])(
  "with %s, each wind is within twice its error",
  async (name) => {
    const { missesMps, error_mps } = await processed(`profiler/${name}`);
    expect(Math.max(...present(missesMps))).toBeLessThan(2);
    expect(missesMps.filter((mps, at) => mps > 2 * error_mps[at])).toEqual([]);
  },
);

test("birds are flagged in the radials and the profile, and their layer is given", async () => {
  const { missesMps, flags, bird_layers, radials } = await processed("profiler/birds");
  expect([kept(missesMps, 0, 3), kept(missesMps, 12)]).toEqual([3, 4]);
  // They are in gates 3 to 10, from 580 to 1260 m, and each echo reaches into the next gate.
  expect(bird_layers).toEqual([{ bottom_m: expect.closeTo(530, -2.1), top_m: expect.closeTo(1310, -2.1) }]);
  expect(flags.slice(3, 11).every((flag) => flag & WindFlag.birds)).toBe(true);
  const flagged = (from, to) =>
    radials.flatMap((radial) => radial.flags.slice(from, to)).filter((flag) => flag & GateFlag.nonWeather);
  expect([flagged(3, 11).length > 40, flagged(13).length]).toEqual([true, 0]);
});

test("under a carrier the air keeps its winds, and there are none above it", async () => {
  const { missesMps, radials } = await processed("profiler/carrier");
  expect([kept(missesMps, 0, 11), kept(missesMps, 11)]).toEqual([11, 0]);
  // The first turn's tilted beams have too few before them to know the carrier by.
  expect(present(radials.slice(2).flatMap(({ fields }) => fields.VRADH.slice(11)))).toEqual([]);
});

test("most heights among trees have a wind, and the rest say why not", async () => {
  const { missesMps, flags } = await processed("profiler/trees");
  expect([kept(missesMps, 0, 10) >= 7, kept(missesMps, 10)]).toEqual([true, 6]);
  expect(flags.filter((flag, at) => Number.isNaN(missesMps[at]) && flag === 0)).toEqual([]);
});

test("rain in three of the beams costs no height its wind", async () => {
  expect(kept((await processed("profiler/shower-edge")).missesMps, 0)).toBe(16);
});

test.each(["light", "heavy"])("real %s rain and its snow are no clear air, and keep their moments", async (kind) => {
  const name = `spectra/profiler-${kind}-rain`;
  const { radials } = await processed(name, ...sets({ "calibration.gas_db_per_km": 0 }));
  const { of_spectrum: truth, nyquist_mps } = JSON.parse(readFileSync(dataFile(`${name}.truth.json`), "utf8"));
  const gates = radials.flatMap(({ fields }, ray) =>
    fields.DBZH.flatMap((dbz, gate) => {
      const apartMps = Math.abs(fields.VRADH[gate] - truth.VRADH[ray][gate]);
      const own = {
        kind: fields.HCLASS[gate],
        missDb: Math.abs(dbz - truth.DBZH[ray][gate]),
        missMps: Math.min(apartMps, 2 * nyquist_mps - apartMps),
      };
      return truth.SNRH[ray][gate] > 0 ? [own] : [];
    }),
  );
  expect(gates.length).toBeGreaterThan(50);
  expect(gates.filter((own) => own.kind !== EchoClass.rain || !(own.missDb < 1.5 && own.missMps < 0.5))).toEqual([]);
  expect(present(radials.flatMap(({ fields }) => fields.CN2))).toEqual([]);
});
