import { createConfig } from "../../../config/loading/resolve.ts";
import { modelOf } from "../../../drivers/simulator/open.ts";
import { Demultiplexer } from "../../../dsp/multiplex/coupling.ts";
import { scanPlan } from "../../../runtime/plan/plan.ts";
import { sweepProducts } from "../../support/simulated.ts";
import { mean, present, rms } from "../../support/statistics.ts";
import { atLeast, atMost, each, shown, within } from "../trial.ts";

const STEADY = { u_mps: 16, v_mps: -12, u_shear_per_s: 0, v_shear_per_s: 0 };

/** The columns of that many dwells, end to end. */
async function crossBeam(dwells, air) {
  const { products } = await sweepProducts(
    createConfig({ simulator: { air: { ...STEADY, ...air } } }, "spaced-antenna"),
    dwells,
  );
  return (name) => products.flatMap((product) => product[name].map((value) => value ?? Number.NaN));
}

export const spacedAntennas = {
  title: "Spaced antennas",
  method: `The \`spaced-antenna\` preset, with 10 s at 20 dB in each of 12 gates from 1 to 3.75 km. The scene is point scatterers that
drift through the patterns of tapered square apertures, in a wind of 20 m/s with 0.5 m/s of turbulence.`,
  async run(radials) {
    const dwells = 1 + radials;
    const plain = await crossBeam(dwells, {});
    const percent = (column, right, up, [u, v] = [16, -12]) =>
      (100 * rms(column(right).map((mps, at) => Math.hypot(mps - u, -column(up)[at] - v)))) / Math.hypot(u, v);
    const sheared = await crossBeam(dwells - 1, { w_shear_per_s: 0.004 });
    const smooth = await crossBeam(dwells - 1, { turbulence_mps: 0.25 });
    const light = await crossBeam(dwells - 1, { u_mps: 4, v_mps: -3 });
    return {
      figures: [
        ...[
          ["Cross-correlation ratio", ""],
          ["Full correlation analysis", "fca_"],
        ].flatMap(([method, prefix]) => {
          const [right, up] = [`${prefix}right_mps`, `${prefix}up_mps`];
          return [
            atMost(
              `${method}: RMS error of the speed, %`,
              5 * rms(plain(right).map((mps, at) => Math.hypot(mps, plain(up)[at]) - 20)),
              10,
              "the paper: 10% of one component in 5 s",
            ),
            shown("The same of the vector, %", percent(plain, right, up)),
            shown("The vector with 0.25 m/s of turbulence, %", percent(smooth, right, up)),
          ];
        }),
        shown("The ratio's vector in a wind of 5 m/s, %", percent(light, "right_mps", "up_mps", [4, -3])),
        within(
          "With a shear of 0.004 /s across the beam: bias against wind + range × shear, %",
          100 * mean(sheared("apparent_u_mps").map((mps, at) => mps / (16 + 0.004 * sheared("range_m")[at]) - 1)),
          10,
        ),
        within("Bias of the turbulence under that shear, m/s", mean(sheared("turbulence_mps")) - 0.5, 0.05),
        within("The same from two beam widths, m/s", mean(present(sheared("dual_beam_turbulence_mps"))) - 0.5, 0.05),
      ],
    };
  },
};

/** The first beam sees 100 dB over the noise, and the second nothing. */
function contrasted(order) {
  const config = createConfig(
    {
      multiplex: { order, clockwise: { phase_deg: 40 }, anticlockwise: { phase_deg: -70 } },
      receiver: { full_scale_dbm: 12 },
      simulator: { scene: "storms", adc_bits: 24 },
      waveform: { gates: 100 },
    },
    "x-band-multiplex",
  );
  const scene = (beam, truth) => {
    for (let gate = 0; gate < beam.gates && beam.azimuthDeg < 270; gate++) {
      for (const [name, value] of Object.entries({
        DBZH: beam.noiseDbz[gate] + 100,
        VRADH: 5,
        WRADH: 2,
        ZDR: 0,
        PHIDP: 0,
        RHOHV: 0.99,
      }))
        truth[name][gate] = value;
    }
  };
  return { config, scene };
}

export const multiplex = {
  title: "Multiplexed beams",
  method: `The \`x-band-multiplex\` preset, with sidelobes of −30 dB that are known exactly and a 24-bit ADC. One beam has an echo 100 dB
over the noise in every gate, and the other has none. The residue is what the second is left with, apart from its noise.`,
  async run(radials) {
    const orders = [0, 1, 2, 3, 4];
    const residues = await each(orders, async (order) => {
      const { config, scene } = contrasted(order);
      const secondOf = (sceneOf) => {
        const { dwell } = modelOf(config, sceneOf, 0).observe(scanPlan(config).next().value, 0);
        return new Demultiplexer(config.multiplex, config.antenna)
          .part(dwell)[1]
          .dwell.samples.filter((_, at) => (at >> 1) % 100 < 90);
      };
      const [mixed, noise] = [secondOf(scene), secondOf(() => {})];
      return 20 * Math.log10(rms([...mixed].map((value, at) => value - noise[at])) / rms([...noise]));
    });
    const storms = await sweepProducts(
      createConfig(
        {
          waveform: { gates: 300 },
          scan: {
            cuts: [
              {
                type: "sector",
                elevation_deg: 1.5,
                from_azimuth_deg: 225,
                to_azimuth_deg: 315,
                step_deg: radials > 1 ? 1 : 3,
              },
            ],
          },
          simulator: { scene: "storms", storms: { clutter_dbz: null } },
          processing: { clutter: { filter: "none" } },
        },
        "x-band-multiplex",
      ),
      radials > 1 ? 45 : 15,
    );
    const errors = storms.pairs
      .flatMap(({ radial, truth }) =>
        [...radial.fields.DBZH].map((dbz, gate) => (truth.DBZH[gate] > 15 ? dbz - truth.DBZH[gate] : undefined)),
      )
      .filter((db) => db !== undefined);
    return {
      figures: [
        ...orders.map((order) => {
          const what = `Residue over the noise at order ${order}${order === 3 ? ", the default" : ""}, dB`;
          return order < 3 ? shown(what, residues[order]) : atMost(what, residues[order], 0);
        }),
        atLeast("Storms: gates over 15 dBZ that are kept, %", (100 * present(errors).length) / errors.length, 95),
        within("Their bias of DBZH, dB", mean(present(errors)), 0.5),
      ],
    };
  },
};
