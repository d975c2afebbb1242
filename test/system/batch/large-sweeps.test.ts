// A sweep stays one sweep up to the limit, and past it the user is told.
import { expect, test } from "vitest";
import { createConfig } from "../../../config/index.ts";
import { FleetArchive } from "../../../runtime/centre/fleet-archive.ts";
import { restoredRadial, scaledRadial } from "../../../runtime/messages/radial-record.ts";
import { Products } from "../../../runtime/radar/products/products.ts";
import { buffersOf, compactCopyOf } from "../../../runtime/radar/threads/hand-over.ts";
import { sets } from "../../support/cli.ts";
import { virgaInProcess } from "../../support/commands.ts";
import { RAIN, rayOf } from "../../support/rays.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { wrapped } from "../../support/statistics.ts";

const trueMpsAt = (azimuthDeg) => 30 * Math.cos((azimuthDeg * Math.PI) / 180);

/** A PPI in a southerly of 30 m/s, with echo in the first 200 gates. */
const sweepOf = (rays, gates) =>
  Array.from({ length: rays }, (_, ray) => {
    const azimuthDeg = (360 * (ray + 0.5)) / rays;
    const VRADH = new Float32Array(gates).fill(Number.NaN).fill(wrapped(trueMpsAt(azimuthDeg), 32), 0, 200);
    const scan = { volume: 0, sweep: 0, mode: "ppi", fixedAngleDeg: 3 };
    const header = { azimuthDeg, elevationDeg: 3, scan, gates, gateSpacingM: 15, seconds: ray / 50 };
    return rayOf(() => undefined, { ...header, fields: { VRADH }, flags: new Uint16Array(gates) });
  });

function productsOf(radials, config = createConfig({})) {
  const all = { sweeps: [], products: [], notices: [] };
  const products = new Products(config, {
    sweep: ({ length }) => all.sweeps.push(length),
    product: (product) => all.products.push(product),
    notice: (message) => all.notices.push(message),
  });
  for (const radial of radials) products.add(radial);
  products.finish(true);
  return { ...all, of: (type) => all.products.filter((product) => product.type === type) };
}

const SENT = { pulseWidthSeconds: 1e-6, unfolding: "none", noiseDbm: [-110] };
const messageOf = (radial, sequence) => ({
  ...restoredRadial(scaledRadial({ ...radial, ...SENT })),
  sequence,
  config_revision: "a",
});

test("720 rays of 4000 gates are one sweep, with one wind", () => {
  const radials = sweepOf(720, 4000);
  const { sweeps, notices, of } = productsOf(radials);
  expect([sweeps, notices, of("sweep").map(({ part }) => part)]).toEqual([[720], [], [null]]);
  expect(of("wind_profile").map(({ v_mps }) => v_mps[0])).toEqual([expect.closeTo(30, 0)]);
  expect(
    radials.filter(({ fields, azimuthDeg }) => !(Math.abs(fields.VRADDH[100] - trueMpsAt(azimuthDeg)) < 0.01)),
  ).toEqual([]);
});

test("past the limit, a sweep is taken in numbered parts, with one notice", () => {
  const { sweeps, notices, of } = productsOf(sweepOf(150, 65_536));
  expect([sweeps, of("sweep").map(({ part }) => part)]).toEqual([
    [128, 22],
    [1, 2],
  ]);
  expect(notices).toEqual([expect.stringContaining("Sweep 0 is over the limit of 8388608 gates")]);
});

test("config check refuses such a sweep", async () => {
  const keys = { "scan.cuts": [{ type: "ppi", elevation_deg: 1, step_deg: 0.1 }], "waveform.gates": 4000 };
  const { status, stderr } = await virgaInProcess(
    "config",
    "check",
    ...sets({ ...keys, "waveform.gate_spacing_m": 15 }),
  );
  expect(status).toBe(1);
  expect(stderr).toMatch(
    /waveform.gates.* makes a sweep of 3600 rays × 4000 gates, over the limit .* use at most 2330/,
  );
});

test("a radial goes to another thread in one buffer, and unchanged", () => {
  const radial = rayOf((gate) => (gate > 10 ? RAIN : undefined));
  const copy = compactCopyOf(radial);
  const transfer = buffersOf([copy]);
  expect([transfer.length, structuredClone(copy, { transfer }), copy.flags.length]).toEqual([1, radial, 0]);
});

test("collect keeps a sweep of 2²⁴ values and more in one file", async () => {
  const outcomes = [];
  const archive = new FleetArchive(scratchFolder(), 1000, (outcome) => outcomes.push(outcome));
  const { fields, flags, ...header } = messageOf(sweepOf(1, 60_000)[0], 0);
  const more = { VRADH: fields.VRADH, DBZH: fields.VRADH, WRADH: fields.VRADH };
  for (let sequence = 0; sequence < 72; sequence++)
    archive.add("roof", { ...header, fields: more, flags, sequence, azimuth_deg: 5 * sequence }, undefined);
  await archive.finish();
  expect(outcomes).toMatchObject([
    { warning: expect.stringContaining("position is not known") },
    { rays: 72, missing: 0 },
  ]);
});
