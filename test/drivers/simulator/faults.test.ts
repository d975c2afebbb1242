import { expect, test } from "vitest";
import { Content } from "../../../drivers/simulator/scenes/scene.ts";
import { covariance, db, fixedBeam, heard, lagged, near, power } from "../../support/site.ts";
import { deviation, mean } from "../../support/statistics.ts";

const GATE_SECONDS = 200 / 299_792_458;
const WIDE = { waveform: { gates: 60 } };

test("the sun is white, unpolarised, and seen through the beam one way", async () => {
  const emitters = { sun: { enabled: true, azimuth_deg: 0, elevation_deg: 0.65, over_noise_db: 23 } };
  const [{ all, truth }] = await heard({ emitters }, 1, WIDE);
  const [h, v] = [all(0).flat(), all(1).flat()];
  expect([db(power(h)), db(power(v))]).toEqual([near(20, 0.3), near(20, 0.3)]);
  expect(Math.max(covariance(h, v).size, lagged(all(), 1).size) / power(h)).toBeLessThan(0.05);
  expect(truth.CONTENT[59]).toBe(Content.sun);
});

test("a link is white and polarised, and is lost when the beam looks away", async () => {
  const emitters = { links: [{ azimuth_deg: 0, over_noise_db: 30, zdr_db: 6, phidp_deg: 40 }] };
  const [{ all }] = await heard({ emitters }, 1, WIDE);
  const [h, v] = [all(0).flat(), all(1).flat()];
  expect([db(power(h)), db(power(v)), covariance(h, v).deg]).toEqual([near(30, 0.3), near(24, 0.3), near(40, 1)]);
  expect(covariance(h, v).size / Math.sqrt(power(h) * power(v))).toBeGreaterThan(0.99);
  expect(lagged(all(), 1).size / power(h)).toBeLessThan(0.05);
  const [away] = await heard({ emitters }, 1, { ...WIDE, ...fixedBeam(90) });
  expect(power(away.all().flat())).toEqual(near(1, 0.07));
});

test("another radar's pulses come at its own rate, from dwell to dwell", async () => {
  const radars = [{ prf_hz: 1471, pulse_width_us: 2, over_noise_db: 40, zdr_db: 10 }];
  const dwells = await heard({ emitters: { radars } }, 2, { waveform: { gates: 200 } });
  const hits = dwells.flatMap(({ all }, index) => {
    const v = all(1);
    return all().flatMap((series, gate) =>
      series.flatMap((h, pulse) => {
        const seconds = (64 * index + pulse) * 5e-4 + gate * GATE_SECONDS;
        return power([h]) > 2500 ? [{ seconds, zdrDb: db(power([h]) / power([v[gate][pulse]])) }] : [];
      }),
    );
  });
  // Three gates to a pulse, and the receiver listens for 200 gates in each 750.
  expect(hits.length).toEqual(near(3 * 0.064 * 1471 * (200 / 750), 10));
  const offsetsUs = hits
    .map(({ seconds }) => (seconds - hits[0].seconds) * 1471)
    .map((n) => (1e6 * (n - Math.round(n))) / 1471);
  expect(Math.max(...offsetsUs) - Math.min(...offsetsUs)).toEqual(near(2, 0.3));
  expect(mean(hits.map(({ zdrDb }) => zdrDb))).toEqual(near(10, 0.2));
});

test("each pulse's error of phase and power is common to all gates, and is not recorded", async () => {
  const objects = [1100, 1600].map((range_m) => ({
    kind: "tower",
    azimuth_deg: 0,
    elevation_deg: 0,
    range_m,
    snr_db: 80,
  }));
  const simulator = { surroundings: { objects }, faults: { phase_noise_deg: 2, jitter_db: 0.1 } };
  const [{ at, dwell }] = await heard(simulator, 1, { waveform: { pulses: 1024 } });
  const turnsDeg = (a, b) => a.map((sample, pulse) => covariance([sample], [b[pulse]]).deg);
  expect(deviation(turnsDeg(Array(1024).fill(at(1)[0]), at(1)))).toEqual(near(2, 0.15));
  expect(deviation(at(1).map((sample) => db(power([sample]))))).toEqual(near(0.1, 0.008));
  expect(deviation(turnsDeg(at(1), at(6)))).toBeLessThan(0.02);
  expect(dwell.phaseRad.every((rad) => rad === 0)).toBe(true);
});

test("a spur turns at its frequency along the gates and the pulses, and DC does not turn", async () => {
  const turns = async (faults) => {
    const [{ at, all }] = await heard({ faults });
    return [db(power(at(0))), covariance(at(0), at(1)).deg, lagged(all(), 1).deg];
  };
  const spurs = [{ frequency_hz: -387_340, over_noise_db: 40 }];
  expect(await turns({ spurs })).toEqual([
    near(40, 0.05),
    near(-360 * 387_340 * GATE_SECONDS, 0.2),
    near(0.33 * 360, 0.2),
  ]);
  expect(await turns({ dc_db: 40 })).toEqual([near(40, 0.05), near(0, 0.2), near(0, 0.2)]);
});

test("hum repeats with the mains, and holds its second harmonic", async () => {
  const [{ at }] = await heard({ faults: { hum_db: 40 } }, 1, { waveform: { pulses: 80 } });
  const series = at(3);
  const correlation = (lag) => {
    const { size, deg } = covariance(series.slice(0, 40), series.slice(lag, 40 + lag));
    return (size * Math.cos((deg * Math.PI) / 180)) / power(series);
  };
  expect([db(power(series)), correlation(40), correlation(20)]).toEqual([
    near(40, 0.05),
    near(1, 0.01),
    near(-0.4, 0.01),
  ]);
});

test("imbalance shows in the moments of I and Q", async () => {
  const spurs = [{ frequency_hz: 250, over_noise_db: 60 }];
  const [{ at }] = await heard({ faults: { spurs, iq_gain_db: 0.4, iq_skew_deg: 4 } });
  const [ii, qq, iq] = [
    [0, 0],
    [1, 1],
    [0, 1],
  ].map(([a, b]) => mean(at(0).map((sample) => sample[a] * sample[b])));
  expect([db(qq / ii), (180 * Math.asin(iq / Math.sqrt(ii * qq))) / Math.PI]).toEqual([near(0.4, 0.01), near(4, 0.05)]);
});

test("an ADC may clip below the full scale that the dwell states", async () => {
  const simulator = { adc_bits: 16, uniform: { snr_db: 65 }, faults: { clip_counts: 2048 } };
  const [{ dwell }] = await heard(simulator, 1, { receiver: { full_scale_dbm: -20 } });
  expect([Math.min(...dwell.samples), Math.max(...dwell.samples)]).toEqual([-2048, 2047]);
  expect(dwell.clipLevel).toBeGreaterThan(32_000);
});
