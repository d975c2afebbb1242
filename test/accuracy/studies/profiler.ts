import { merged } from "../../../config/loading/layer.ts";
import { createConfig } from "../../../config/loading/resolve.ts";
import { selectKernels } from "../../../dsp/kernels/select.ts";
import { Integrator } from "../../../dsp/profiler/integration.ts";
import { codeSetOf } from "../../../dsp/waveforms/code-sets.ts";
import { sweepProducts } from "../../support/simulated.ts";
import { mean, present, rms } from "../../support/statistics.ts";
import { atLeast, atMost, each, shown, within, worst } from "../trial.ts";

/** Samples as they are after decoding and coherent integration, which spares the simulator 36 pulses in 37. */
const SUMMED = {
  radar: { peak_power_w: 2000 * 8 * 36 },
  waveform: { prt_us: 3600, pulses: 2048, pulse_code: "none", pulse_width_us: 0.667, gates: 40 },
  profiler: { period_min: 60 },
  simulator: { air: { snr_db: 5, clutter_db: null } },
};

export const profilerConfig = (...layers) => createConfig([SUMMED, ...layers].reduce(merged), "profiler");
export const air = (values) => ({ simulator: { air: values } });

/** The profile of that many turns of the five beams, and each height's error. */
export async function profileOf(turns, ...layers) {
  const config = profilerConfig(...layers);
  const made = await sweepProducts(config, 5 * turns);
  const { u_mps, v_mps, u_shear_per_s, v_shear_per_s } = config.simulator.air;
  const profile = made.product("wind_profile");
  const truths = profile.height_m.map((metres) => [u_mps + u_shear_per_s * metres, v_mps + v_shear_per_s * metres]);
  const missesMps = truths.map(([u, v], at) =>
    profile.u_mps[at] === null ? Number.NaN : Math.hypot(profile.u_mps[at] - u, profile.v_mps[at] - v),
  );
  return { ...made, ...profile, truths, missesMps };
}

const BIRD = { azimuth_deg: 90, elevation_deg: 76, range_m: 1200, velocity_mps: -6, gates: 3 };
const HARD = { snr_db: -10, top_m: 3000, clutter_db: 25, clutter_range_m: 1000, birds: [BIRD] };

/** The highest sidelobe, at any gate, of a still target at any gate, with the first gates eclipsed. */
export function sidelobeDb(name, chips, mps = 0, fromGate = 0) {
  const [codes, gates] = [codeSetOf({ name, chips }), 3 * chips];
  const pulseCode = { name, chips, period: codes.length, fillGates: 0, tailGates: chips - 1 };
  const sampled = gates + chips - 1;
  const ratios = Array.from({ length: gates }, (_, target) => {
    const samples = new Float32Array(2 * codes.length * sampled);
    codes.forEach((code, pulse) => {
      const rad = (4 * Math.PI * mps * 1e-4 * pulse) / 0.2208;
      for (const [chip, sign] of code.entries())
        samples.set([sign * Math.cos(rad), sign * Math.sin(rad)], 2 * (pulse * sampled + target + chip));
      // The transmitter's own pulse.
      samples.fill(1e3, 2 * pulse * sampled, 2 * (pulse * sampled + chips - 1));
    });
    const train = {
      pulses: codes.length,
      phaseRad: new Float64Array(codes.length),
      prtSeconds: new Float64Array(codes.length),
    };
    const dwell = {
      ...train,
      samples,
      pulseCode,
      gates: sampled,
      firstGateM: 100,
      gateSpacingM: 100,
      channels: 1,
      clipLevel: 1e9,
    };
    const { samples: out } = new Integrator(selectKernels().kernels).integrate(dwell, codes.length);
    const sizes = Array.from({ length: gates }, (_, gate) => Math.hypot(out[2 * gate], out[2 * gate + 1]));
    return Math.max(
      ...sizes.filter((_, gate) => gate !== target && gate >= fromGate),
      mps === 0 ? Math.abs(sizes[target] - 1) : 0,
      1e-10,
    );
  });
  return 20 * Math.log10(Math.max(...ratios));
}

export const profiler = {
  title: "The wind profiler",
  method: `The \`profiler\` preset: five beams, four of them at 14°, and 40 gates. The hard case has 15 dwells of 2048 samples in each
beam at −10 dB, echo up to 3 km, clutter 25 dB over it in the first kilometre, and a bird 30 dB over it in three gates of one
beam. Turbulence, Cn² and fluxes are at 5 dB. RASS is the \`profiler-rass\` preset from raw pulses, in an updraught of 1 m/s. Sidelobes
are floored at −200 dB.`,
  async run(radials) {
    const seeds = Array.from({ length: Math.ceil(radials / 2) }, (_, seed) => ({ simulator: { seed } }));
    const hard = await each(seeds, (seed) => profileOf(15, air(HARD), seed));
    const missesWhere = (isWanted) =>
      hard.flatMap(({ missesMps, height_m }) => missesMps.filter((_, at) => isWanted(height_m[at])));
    const echoing = missesWhere((metres) => metres <= 3000);
    const turbulent = await profileOf(2 + radials, air({ u_mps: 12, uw_m2_per_s2: -0.2, vw_m2_per_s2: 0.1 }));
    const bright = await profileOf(2, air({ snr_db: null, cn2: 1e-12 }));
    const cn2Db = bright.cn2.map(
      (cn2, at) => 10 * Math.log10((cn2 ?? Number.NaN) / 1e-12 / Math.exp(-bright.height_m[at] / 1500)),
    );
    const sound = {
      waveform: { gates: 16, pulse_code: "none", pulse_width_us: 0.667 },
      scan: { cuts: [{ type: "fixed", azimuth_deg: 0, elevation_deg: 90 }] },
    };
    const rass = (
      await sweepProducts(
        createConfig(merged(sound, air({ w_mps: 1, snr_db: 0 })), "profiler-rass"),
        1 + Math.ceil(radials / 3),
      )
    ).product("wind_profile");
    const kelvins = rass.virtual_temperature_k.flatMap((kelvin, at) =>
      rass.height_m[at] <= 1500 ? [(kelvin ?? Number.NaN) - 291 + 0.0065 * rass.height_m[at]] : [],
    );
    const [first] = hard;
    const curve = (label, x, isPeer = false) => ({ label, x, y: first.height_m, isPeer });
    return {
      figures: [
        atLeast("Heights with echo that have a wind, %", (100 * present(echoing).length) / echoing.length, 90),
        atMost("RMS vector error, m/s", rms(present(echoing)), 0.7),
        atMost("Largest error, m/s", worst(present(echoing)), 2),
        atMost("Winds from noise", present(missesWhere((metres) => metres > 3100)).length, 0),
        ...[
          ["spano-4", 4],
          ["spano-8", 8],
          ["complementary-8", 8],
          ["complementary-32", 32],
        ].map(([name, chips]) =>
          atMost(
            `\`${name}\`: highest sidelobe of a still target, truncated gates too, dB`,
            sidelobeDb(name, chips),
            -60,
          ),
        ),
        shown("`spano-8`: the same at 5 m/s, dB", sidelobeDb("spano-8", 8, 5)),
        shown("`spano-8`: at 5 m/s, past the truncated gates, dB", sidelobeDb("spano-8", 8, 5, 7)),
        within("RASS: largest error, K", worst(kelvins), 0.5),
        within("Bias of Cn², dB", mean(present(cn2Db)), 0.5),
        within(
          "Bias of a turbulence of 0.5 m/s, in peaks up to 1.2 m/s wide, m/s",
          mean(present(turbulent.turbulence_mps)) - 0.5,
          0.05,
        ),
        within("Bias of a momentum flux of −0.2 m²/s²", mean(present(turbulent.uw_m2_per_s2)) + 0.2, 0.04),
      ],
      plots: [
        {
          xLabel: "Wind in the hard case, m/s",
          yLabel: "Height, m",
          curves: [
            curve("u", first.u_mps),
            curve("v", first.v_mps),
            ...[0, 1].map((axis) =>
              curve(
                `true ${"uv"[axis]}`,
                first.truths.map((wind) => wind[axis]),
                true,
              ),
            ),
          ],
        },
      ],
    };
  },
};
