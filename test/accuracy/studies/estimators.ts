import { atLeast, atMost, each, echo, filter, S_BAND, shown, trial, within, worst } from "../trial.ts";

const NONE = filter("none");

export const pulsePair = {
  title: "Pulse pair",
  method: "X band, 64 pulses at 500 µs, weather at 18 dB SNR and 3 m/s wide, at all velocities, with every default.",
  async run(radials) {
    const result = await trial(8 * radials, echo({ snr_db: 18, width_mps: 3, velocity_spread_mps: 15.9 }));
    const empty = await trial(4 * radials, echo({ snr_db: null }));
    const bounds = { VRADH: 0.1, WRADH: 0.2, ZDR: 0.05, RHOHV: 0.006 };
    return {
      figures: [
        within("Power bias, dB", result.powerBiasDb(), 0.15),
        within("Bias of the mean in dB", result.bias("DBZH"), 0.15),
        ...Object.entries(bounds).map(([name, size]) => within(`${name} bias`, result.bias(name), size)),
        atMost("Noise-only gates that pass, %", empty.percentKept("DBZH"), 2),
      ],
    };
  },
};

export const widths = {
  title: "Spectrum width and other estimators",
  method: `λ 0.107 m, PRT 1 ms, 64 pulses, no filter. Widths are at 20 dB SNR. The multi-lag case is at 4 dB SNR and 1 m/s wide, with
the noise 1.5 dB over its calibration and not measured.`,
  async run(radials) {
    const widthsMps = [0.25, 0.5, 1, 1.5, 1.9, 3, 4, 6, 8];
    const methods = {
      "r0-r1": {},
      "r1-r2": { width: "r1-r2" },
      hybrid: { width: "hybrid" },
      "modified-hybrid": { width: "modified-hybrid" },
      spectral: { estimator: "spectral" },
    };
    const errors = {};
    for (const [name, processing] of Object.entries(methods)) {
      errors[name] = await each(widthsMps, async (width_mps) =>
        (await trial(radials, S_BAND, NONE, { processing }, echo({ width_mps, velocity_spread_mps: 26 }))).rms("WRADH"),
      );
    }
    const narrowRatio = (name) => Math.max(...errors[name].slice(0, 5).map((error, at) => error / errors["r0-r1"][at]));
    const weak = (estimator) =>
      trial(
        2 * radials,
        S_BAND,
        NONE,
        { processing: { estimator, noise: { estimate: false } }, simulator: { noise_error_db: 1.5 } },
        echo({ snr_db: 4, width_mps: 1, zdr_db: 1.5, velocity_mps: 9 }),
      );
    const [multiLag, plain] = [await weak("multi-lag"), await weak("pulse-pair")];
    const spectral = await trial(
      radials,
      S_BAND,
      NONE,
      { processing: { estimator: "spectral" } },
      echo({ velocity_spread_mps: 26.7 }),
    );
    return {
      figures: [
        atMost("Hybrid: RMS error over that of R0/R1, at worst under 2 m/s", narrowRatio("hybrid"), 1),
        atMost("Modified hybrid: the same", narrowRatio("modified-hybrid"), 1),
        atMost("R1/R2: the same", narrowRatio("r1-r2"), 1),
        within("Spectral moments: velocity bias at 4 m/s wide, m/s", spectral.bias("VRADH"), 0.1),
        within("Spectral moments: width bias, m/s", spectral.bias("WRADH"), 0.3),
        ...[
          ["RHOHV", 0.03],
          ["WRADH", 0.5],
        ].map(([name, size]) =>
          within(`Multi-lag: ${name} bias`, multiLag.bias(name), size, `pulse pair: ${plain.bias(name).toFixed(2)}`),
        ),
      ],
      plots: [
        {
          xLabel: "Width, m/s",
          yLabel: "RMS error, m/s",
          yRange: [0, 1.6],
          curves: Object.entries(errors).map(([label, y]) => ({ label, x: widthsMps, y })),
        },
      ],
    };
  },
};

export const noise = {
  title: "Noise and interference",
  method: `X band, 64 pulses, 600 gates, with the real noise 3 dB over its calibration. Echo fades from 30 dB to −9 dB SNR over three
quarters of the gates. Bursts of interference, 50 gates long and 30 dB over the noise, strike one pulse in two.`,
  async run(radials) {
    const bands = [30, 20, 10, 3, 0, -3, -6, -9].map((snr_db, step) => ({ from_m: 3956 * step, snr_db }));
    const site = { waveform: { gates: 600 }, simulator: { noise_error_db: 3 } };
    const errorsDb = ({ radials: all }) => all.flatMap(({ noiseDbm }) => noiseDbm.map((dbm) => dbm + 105));
    const quarter = await trial(
      10 * radials,
      site,
      echo({ velocity_mps: 5, bands: [...bands, { from_m: 31_650, snr_db: null }] }),
    );
    const [full, underEcho] = await each([10, null], (max_change_db) =>
      each([-2, 3, 8], (snr_db) =>
        trial(2 * radials, site, { processing: { noise: { max_change_db } } }, echo({ snr_db, velocity_mps: 5 })),
      ),
    );
    const measured = underEcho.flatMap((result) => result.radials).filter(({ isNoiseMeasured }) => isNoiseMeasured);
    const struck = (interference, snr_db) =>
      trial(
        2 * radials,
        { waveform: site.waveform, processing: { interference }, simulator: { interference: { pulse_share: 0.5 } } },
        echo({ snr_db, velocity_mps: 5 }),
      );
    const [mended, unmended, empty, emptyUnmended] = [
      await struck(true, 10),
      await struck(false, 10),
      await struck(true, null),
      await struck(false, null),
    ];
    return {
      figures: [
        within(
          "A quarter of the gates empty: worst error of any radial and channel, dB",
          worst(errorsDb(quarter)),
          0.3,
        ),
        atLeast(
          "Echo in every gate, and `max_change_db` set: radials that fall back to the calibration, %",
          Math.min(...full.map((result) => 100 * result.share(({ radial }) => !radial.isNoiseMeasured))),
          100,
        ),
        atLeast(
          "By default: those that measure the noise under the echo instead, %",
          (100 * measured.length) / (6 * radials),
          80,
        ),
        within("Their worst error, dB", worst(errorsDb({ radials: measured })), 0.7, "3 by the calibration"),
        within(
          "Interference on weather at 10 dB: power bias, dB",
          mended.powerBiasDb(),
          0.3,
          `unmended: ${unmended.powerBiasDb().toFixed(1)}`,
        ),
        within("Width bias, m/s", mended.bias("WRADH"), 0.2, `unmended: ${unmended.bias("WRADH").toFixed(1)}`),
        atMost(
          "Empty gates taken for echo, %",
          empty.percentKept("DBZH"),
          0.5,
          `unmended: ${emptyUnmended.percentKept("DBZH").toFixed(0)}`,
        ),
      ],
    };
  },
};

export const compression = {
  title: "Pulse compression",
  method: `X band, gates of 100 m, with the short pulse at 15 dB SNR. The step is the mean error of the ten gates after the join less
that of the ten before it. Sidelobes are those of a still point target. The simulator leaves out the Doppler shift within
a pulse, which raises real sidelobes.`,
  async run(radials) {
    const figures = [];
    for (const [pulse_code, chips] of [
      ["barker-13", 13],
      ["chirp", 30],
    ]) {
      const waveform = { pulse_code, pulse_width_us: chips * 0.667128, gates: 200, gate_spacing_m: 100 };
      const rain = await trial(40 * radials, { waveform }, NONE, echo({ snr_db: 15, velocity_mps: 6, width_mps: 4 }));
      const between = (from, to) => rain.where(({ gate }) => gate >= from && gate < to);
      const [before, after] = [between(3 * chips - 10, 3 * chips), between(3 * chips, 3 * chips + 10)];
      const target = await trial(
        1,
        { waveform },
        NONE,
        echo({ snr_db: null, bands: [{ from_m: 14_100, to_m: 14_200, snr_db: 70, width_mps: 1 }] }),
      );
      const [peakDb, nextDb] = target.gates.map(({ got }) => got.SNRH || 0).sort((a, b) => b - a);
      const snrDb = ({ gates }) => gates.reduce((sum, { got }) => sum + got.SNRH, 0) / gates.length;
      figures.push(
        within(`${pulse_code}: step in Z at the join, dB`, after.powerBiasDb() - before.powerBiasDb(), 0.3),
        within(`${pulse_code}: power bias in the last ten gates, dB`, between(190, 200).powerBiasDb(), 0.3),
        shown(
          `${pulse_code}: gain in SNR, dB`,
          snrDb(after) - snrDb(before),
          `${chips} chips at full power: ${(10 * Math.log10(chips)).toFixed(1)}`,
        ),
        atMost(
          `${pulse_code}: peak sidelobe, dB`,
          nextDb - peakDb,
          -30,
          pulse_code === "chirp" ? "" : "matched filter: −22.3",
        ),
      );
    }
    return { figures };
  },
};
