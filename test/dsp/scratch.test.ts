// Every method's working memory is its own, and is allocated once.
import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { afterEach, beforeAll, expect, test, vi } from "vitest";
import { Pipeline } from "../../dsp/index.ts";
import { selectKernels } from "../../dsp/kernels/select.ts";
import { floats, Scratch } from "../../dsp/scratch.ts";
import { Workspace } from "../../dsp/workspace.ts";
import { BEAM, configOf, echo, filter } from "../accuracy/trial.ts";
import { adc, bursts, imbalance, link, pulseErrors, radar, tone, withFaults } from "../support/faults.ts";
import { simulatedDwells } from "../support/simulated.ts";

const DSP = fileURLToPath(new URL("../../dsp/", import.meta.url));
const { kernels } = selectKernels();

/** One trip is this many gates, which is more than a table of the pulses holds, and does not fill the last tile. */
const GATES = 300;
const SCENE = [
  {
    waveform: { pulses: 32, first_gate_m: 124.9, gate_spacing_m: 249.827, gates: GATES },
    simulator: { range_m: 149_896 },
  },
  echo({
    snr_db: 14,
    velocity_spread_mps: 15,
    width_mps: 1,
    bands: [
      { to_m: 20_000, clutter_to_noise_db: 40 },
      { from_m: 20_000 },
      { from_m: 74_948, to_m: 110_000, snr_db: 35 },
    ],
  }),
];
const STAGGER = { waveform: { prt_us: [500, 750], gates: 450 } };
const afterLongPrt = (pulses) => ({
  scan: {
    cuts: [
      { ...BEAM, waveform: { prt_us: 1000, pulses, gates: 2 * GATES } },
      { ...BEAM, waveform: { phase_code: "sz-8-64", pulses: 64 } },
    ],
  },
});

/** Between them, these run every module that has scratch memory. */
const METHODS = {
  "auto and multi-lag": [{ processing: { estimator: "multi-lag", multi_lag: { lags: 4 }, width: "hybrid" } }],
  "CLEAN-AP and spectral moments": [filter("clean-ap"), { processing: { estimator: "spectral" } }],
  "a long dwell": [{ waveform: { pulses: 130 } }, { radar: { polarization: "single" } }],
  "weak echo": [echo({ snr_db: -3, bands: [] }), { products: { enabled: true } }],
  "a stagger": [STAGGER],
  SACHI: [STAGGER, filter("sachi")],
  "random phase": [{ waveform: { phase_code: "random" } }],
  "SZ-2": [afterLongPrt(16)],
  "SZ-2 after an unfiltered sweep": [afterLongPrt(6)],
};
/** These methods run only on samples that have faults. */
const FAULTS = {
  "mending the instrument": [pulseErrors(1, 0.1), radar(40), imbalance(2, 10), tone(10, 3e4)],
  "mending bursts that clip": [bursts(70, 0.2), tone(10, 3e4), adc(13)],
  "a link under a phase code": [link(15)],
};
for (const name of Object.keys(FAULTS))
  METHODS[name] = [
    { waveform: { phase_code: "random" } },
    echo({
      bands: [
        { to_m: 20_000, clutter_to_noise_db: 40 },
        { from_m: 20_000, snr_db: null },
      ],
    }),
  ];
const runs = {};

beforeAll(async () => {
  for (const [name, layers] of Object.entries(METHODS)) {
    const config = configOf(...SCENE, ...layers);
    const dwells = (await simulatedDwells(config, 2)).map(({ dwell }) => dwell);
    runs[name] = {
      config,
      dwells: FAULTS[name] ? dwells.map((dwell) => withFaults(config, dwell, ...FAULTS[name])) : dwells,
    };
  }
});
afterEach(() => vi.restoreAllMocks());

/** Calls `onTake` with each array that is taken, and its scratch. */
function watchScratch(onTake) {
  const { take } = Scratch.prototype;
  vi.spyOn(Scratch.prototype, "take").mockImplementation(function (work, length) {
    const array = take.call(this, work, length);
    onTake(array, this);
    return array;
  });
}

/** The modules on the stack, innermost first. */
function callersInDsp() {
  const { prepareStackTrace } = Error;
  Error.prepareStackTrace = (_, sites) => sites.map((site) => site.getFileName() ?? "");
  const files = new Error().stack;
  Error.prepareStackTrace = prepareStackTrace;
  return files.filter((file) => file.startsWith(DSP)).map((file) => file.slice(DSP.length));
}

test("a scratch keeps one array for each workspace, and shares it with no other scratch", () => {
  const [first, second] = [floats(), floats()];
  const [work, other] = [new Workspace(kernels, 0.03), new Workspace(kernels, 0.03)];
  first.take(work, 4).fill(1);
  second.take(work, 4).fill(2);
  first.take(other, 4).fill(3);
  expect([first.take(work, 2), second.take(work, 4), first.take(other, 1)].map(String)).toEqual([
    "1,1",
    "2,2,2,2",
    "3",
  ]);
  expect(first.take(work, 9)).toHaveLength(9);
});

test("each scratch is taken by one module alone", () => {
  const takers = new Map();
  watchScratch((_, scratch) => {
    const taker = callersInDsp().find((module) => module !== "scratch.ts");
    takers.set(scratch, (takers.get(scratch) ?? new Set()).add(taker));
  });
  for (const { config, dwells } of Object.values(runs)) {
    const pipeline = new Pipeline(config);
    for (const dwell of dwells) pipeline.process(dwell);
  }
  const owners = [...takers.values()].map((modules) => [...modules].join(" and "));
  const declaring = readdirSync(DSP, { recursive: true }).filter(
    (file) => file.endsWith(".ts") && /^import \{.*\/scratch\.ts";$/m.test(readFileSync(DSP + file, "utf8")),
  );
  expect(new Set(owners)).toEqual(new Set(declaring));
});

test.each(Object.keys(METHODS))("%s reads nothing that an earlier dwell left in a buffer", (name) => {
  const { config, dwells } = runs[name];
  const taken = new Set();
  watchScratch((array) => taken.add(array));
  const [clean, spoilt] = [new Pipeline(config), new Pipeline(config)];
  const expected = dwells.map((dwell) => structuredClone(clean.process(dwell)));
  for (const dwell of dwells) spoilt.process(dwell);
  spoilt.forget();
  for (const [index, dwell] of dwells.entries()) {
    for (const array of taken) array.fill(array instanceof Float32Array ? Number.NaN : 3);
    expect(spoilt.process(dwell)).toEqual(expected[index]);
  }
});

test.each(Object.keys(METHODS))("%s allocates no buffer for a dwell of a shape that it has seen", (name) => {
  const { config, dwells } = runs[name];
  const buffers = new Set();
  const see = (value) => ArrayBuffer.isView(value) && value.length >= GATES && buffers.add(value.buffer);
  watchScratch((array) => buffers.add(array.buffer));
  const watched = new Proxy(
    {},
    {
      get:
        (_, kernel) =>
        (...args) => {
          args.forEach(see);
          kernels[kernel](...args);
        },
    },
  );
  const pipeline = new Pipeline(config, watched);
  const counts = [1, 2].map(() => {
    for (const dwell of dwells) {
      const { fields, flags } = pipeline.process(dwell);
      [flags, ...Object.values(fields)].forEach(see);
    }
    return buffers.size;
  });
  expect(counts[0]).toBeGreaterThan(10);
  expect(counts[1]).toBe(counts[0]);
});
