import { GateFlag } from "../../../dsp/data/radial.ts";
import { sweepProducts } from "../../support/simulated.ts";
import { mean, present, rms } from "../../support/statistics.ts";
import { atLeast, atMost, configOf, each, echo, shown, trial, within, worst } from "../trial.ts";

const PRODUCTS = { products: { enabled: true }, waveform: { gates: 500, gate_spacing_m: 100 } };
const LIGHT_RAIN = { dbz: 30, zdr_db: 0.6, rhohv: 0.985, kdp_deg_per_km: 0.3, velocity_mps: 6 };

/** Light rain with a cell from 10 to 18 km that takes 15 dB. */
const CELL = {
  ...LIGHT_RAIN,
  dbz: 28,
  kdp_deg_per_km: 0.1,
  bands: [
    { from_m: 10_000, to_m: 18_000, dbz: 44, zdr_db: 1.8, kdp_deg_per_km: 2 },
    { from_m: 12_000, to_m: 16_000, dbz: 51, zdr_db: 2.6, kdp_deg_per_km: 5.8, phidp_deg: 35 },
  ],
};
const between =
  (fromM, toM) =>
  ({ gate }) =>
    150 + 100 * gate >= fromM && 150 + 100 * gate < toM;

function profileOf({ gates }, label, pick) {
  const x = Array.from({ length: 60 }, (_, step) => 0.15 + step / 2);
  const at = (step) => mean(present(gates.filter(({ gate }) => gate === 5 * step).map(pick)));
  return { label, x, y: x.map((_, step) => at(step)) };
}

export const propagation = {
  title: "KDP and attenuation",
  method: `The \`x-band\` preset, with 500 gates. Light rain is 30 dBZ and 0.3°/km. The cell is 8 km across, peaks at 51 dBZ and
5.8°/km with a backscatter phase of 5°, and is judged from 20 to 30 km. The simulator's loss is a power of KDP, of which
the default coefficients are a straight line; real drops stray from both, as the last two figures show.`,
  async run(radials) {
    const run = (uniform, ...layers) => trial(8 * radials, PRODUCTS, echo(uniform), ...layers);
    const gappy = [
      { from_m: 20_000, to_m: 26_000, snr_db: null },
      { from_m: 35_000, to_m: 36_000, phidp_deg: 38 },
    ];
    const light = await each(
      [
        ["light rain", LIGHT_RAIN],
        ["where PHIDP wraps", { ...LIGHT_RAIN, phidp_deg: 168 }],
        ["with a gap and an 8° bump", { ...LIGHT_RAIN, bands: gappy }],
        ["at 8 dB of SNR", { ...LIGHT_RAIN, dbz: null, snr_db: 8, kdp_deg_per_km: 0 }],
      ],
      async ([name, uniform]) => [name, await run(uniform)],
    );
    const cells = await each(["linear", "zphi"], async (method) => [
      method,
      await run(CELL, { products: { attenuation: { method } } }),
    ]);
    const [[, linear], [, zphi]] = cells;
    const behind = between(20_000, 30_000);
    const bigDrops = await run(CELL, { products: { attenuation: { beta_db_per_deg: 0.015 } } });
    const lossAt = (gate) => linear.gates[gate].truth.PIA;
    const otherDrops = await run(CELL, { products: { attenuation: { alpha_db_per_deg: 0.28 } } });
    return {
      figures: [
        ...light.flatMap(([name, result]) => [
          within(`KDP bias, ${name}, °/km`, result.bias("KDP"), 0.15),
          atMost(`KDP RMS error, ${name}, °/km`, result.rms("KDP"), 0.4),
        ]),
        atLeast("Gates of light rain with a KDP, %", light[0][1].percentKept("KDP"), 95),
        shown("KDP bias in the cell's core, °/km", linear.where(between(12_000, 16_000)).bias("KDP")),
        atLeast("What the cell takes, dB", lossAt(180) - lossAt(98), 15),
        ...cells.flatMap(([method, result]) => [
          within(`\`${method}\`: bias of corrected Z behind it, dB`, result.where(behind).bias("DBZH_AC"), 2),
          atMost(`\`${method}\`: RMS error of each gate's, dB`, result.where(behind).rms("DBZH_AC"), 2),
          within(`\`${method}\`: bias of corrected ZDR behind it, dB`, result.where(behind).bias("ZDR_AC"), 0.6),
          shown(`\`${method}\`: RMS error of PIA along the whole path, dB`, result.rms("PIA")),
        ]),
        shown("Bias of corrected Z if the coefficient is 18% too high, dB", otherDrops.where(behind).bias("DBZH_AC")),
        within(
          "Corrected ZDR if its coefficient is 60% too low: the constraint brings it to 0, dB",
          0.6 + bigDrops.where(behind).bias("ZDR_AC"),
          0.15,
        ),
      ],
      plots: [
        {
          xLabel: "Range, km",
          yLabel: "Reflectivity, dBZ",
          curves: [
            profileOf(linear, "measured", ({ got }) => got.DBZH),
            profileOf(linear, "linear", ({ got }) => got.DBZH_AC),
            profileOf(zphi, "zphi", ({ got }) => got.DBZH_AC),
            { ...profileOf(linear, "truth", ({ truth }) => truth.DBZH_AC), isPeer: true },
          ],
        },
        {
          xLabel: "Range, km",
          yLabel: "KDP, °/km",
          curves: [
            profileOf(linear, "estimated", ({ got }) => got.KDP),
            { ...profileOf(linear, "truth", ({ truth }) => truth.KDP), isPeer: true },
          ],
        },
      ],
    };
  },
};

/** Takes the echoes out of 60° of azimuth. */
function block(radial) {
  if (radial.azimuthDeg < 20 || radial.azimuthDeg >= 80) return;
  for (const values of Object.values(radial.fields)) values.fill(Number.NaN);
  radial.flags.fill(GateFlag.noise);
}

export const wind = {
  title: "Wind from a sweep",
  method: `One PPI at 6°, with a Nyquist velocity of 15.9 m/s and the azimuths from 20° to 80° blocked. The wind is 32 m/s, with a
divergence of 0.0002 /s, in light rain that falls at the speed of its reflectivity. Errors of the wind are lengths of the vector.`,
  async run(radials) {
    const results = await each([40, 125, 200, 310].slice(0, Math.min(radials, 4)), async (toDeg) => {
      const [u, v] = [Math.sin, Math.cos].map((part) => 32 * part((toDeg * Math.PI) / 180));
      const air = { wind_u_mps: u, wind_v_mps: v, wind_w_mps: -4.48, divergence_per_s: 2e-4, velocity_mps: 0, dbz: 20 };
      const config = configOf(PRODUCTS, echo(air), {
        waveform: { gates: 100, gate_spacing_m: 200, pulses: 32 },
        scan: { cuts: [{ type: "ppi", elevation_deg: 6 }] },
      });
      const { radials: rays, truths, product } = await sweepProducts(config, 360, block);
      // The wind spreads from the radar, which adds to it at a cell's centre.
      const missesOf = ({ u_mps, v_mps, azimuth_deg = [], range_m = [] }) =>
        u_mps.map((got, at) => {
          const [east, north] = [Math.sin, Math.cos].map(
            (part) => 1e-4 * (range_m[at] ?? 0) * part(((azimuth_deg[at] ?? 0) * Math.PI) / 180),
          );
          return got === null ? Number.NaN : Math.hypot(got - u - east, v_mps[at] - v - north);
        });
      return {
        vad: missesOf(product("wind_profile")),
        vvp: missesOf(product("wind_field")),
        stated: product("wind_field").error_mps,
        divergences: present(product("wind_profile").divergence_per_s.slice(4)),
        unfolded: rays.flatMap(({ fields }, ray) =>
          present(fields.VRADDH.map((mps, gate) => mps - truths[ray].VRADH[gate])),
        ),
      };
    });
    const all = (key) => results.flatMap((result) => result[key]);
    return {
      figures: [
        atMost("VAD: worst error at any height, m/s", worst(all("vad")), 0.8),
        atMost(
          "VAD: RMS error of divergence over 500 m, 10⁻⁴/s",
          1e4 * rms(all("divergences").map((value) => value - 2e-4)),
          0.2,
        ),
        atMost(
          "VVP: RMS error in cells of 45° by 20 km, m/s",
          rms(all("vvp")),
          rms(all("stated")),
          "the bound is the error that it states",
        ),
        atLeast(
          "Gates dealiased to the right fold, %",
          100 * mean(all("unfolded").map((mps) => Number(Math.abs(mps) < 15))),
          99.9,
        ),
      ],
    };
  },
};
