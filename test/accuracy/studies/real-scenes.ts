import { sets } from "../../support/cli.ts";
import { processed, simulated } from "../../support/files.ts";
import { mean, median, present, rms } from "../../support/statistics.ts";
import { dataFile, python } from "../../system/support.ts";
import { atLeast, atMost, shown, within } from "../trial.ts";

/** The I/Q of a radar with a real sweep's frequency and gates, and with that sweep as its scene. */
function recorded(name, radar, waveform, elevationDeg) {
  const scene = { scene: "cfradial", cfradial: { file: dataFile(name) } };
  const cuts = [{ type: "ppi", elevation_deg: elevationDeg }];
  return simulated(...sets({ radar, waveform, simulator: scene, "scan.cuts": cuts }));
}

const radialsOf = (recording, values) =>
  processed(recording, "jsonl", ...sets({ "processing.clutter.filter": "none", ...values }));

/** Over 3 km. */
const runningMedian = (ray) =>
  ray.map((value, gate) => (value === null ? null : median(present(ray.slice(Math.max(gate - 15, 0), gate + 16)))));

/** For each degree, the file's nearest ray of a field. */
const raysOf = (name, field) =>
  python(
    `import sys, json, netCDF4
d = netCDF4.Dataset(sys.argv[1]); values, azimuths = d[sys.argv[2]][:], d["azimuth"][:]
print(json.dumps([values[abs((azimuths - n - 0.5 + 180) % 360 - 180).argmin()].tolist() for n in range(360)]))`,
    dataFile(name),
    field,
  );

const gatesOf = (radials) =>
  radials.flatMap(({ fields }, ray) =>
    fields.DBZH.map((_, gate) => ({
      ray,
      gate,
      ...Object.fromEntries(Object.entries(fields).map(([name, values]) => [name, values[gate]])),
    })),
  );

const mapOf = (title, radials, values, range) => ({
  title,
  range,
  azimuthsDeg: radials.map(({ azimuth_deg }) => azimuth_deg),
  rangesKm: values[0].map((_, gate) => (radials[0].first_gate_m + gate * radials[0].gate_spacing_m) / 1000),
  values: values.map((ray) => ray.slice(0, radials[0].flags.length)),
});
const fieldOf = (radials, name) => radials.map(({ fields }) => fields[name]);

export const realScenes = {
  title: "Real sweeps as scenes",
  method: `The moments of two real sweeps were turned into I/Q by the simulator and processed, so they hold their own noise and
Virga's. BoXPol (University of Bonn) is X band, with its maker's KDP, which is another estimate, and a far noisier one. Monte Lema
(MeteoSwiss) is C band. Behind its cells means gates where PHIDP has risen by over 40°. The constraint
sets their median, so that figure shows that it acts, and not that it is right.`,
  async run() {
    const xBand = { prt_us: 700, pulses: 48, gates: 600, first_gate_m: 50, gate_spacing_m: 100 };
    const boxpol = radialsOf(recorded("boxpol-ppi.nc", { frequency_mhz: 9330.6 }, xBand, 1.5), {
      "products.freezing_level_m": 4000,
    });
    const theirs = raysOf("boxpol-ppi.nc", "KDP").map((ray) => ray.slice(0, 600));
    const rain = gatesOf(boxpol).filter(({ DBZH, RHOHV }) => DBZH >= 20 && RHOHV >= 0.95);
    const pairsOf = (gates, other = theirs) =>
      gates.map(({ ray, gate, KDP }) => [KDP, other[ray][gate]]).filter((pair) => !pair.includes(null));
    const [pairs, heavy] = [pairsOf(rain), pairsOf(rain.filter(({ DBZH }) => DBZH >= 38))];
    const negative = (side) => 100 * mean(pairs.map((pair) => Number(pair[side] < -0.25)));

    const cBand = recorded(
      "monte-lema-ppi.nc",
      { frequency_mhz: 5450.8, peak_power_w: 250_000, antenna_gain_db: 45, beamwidth_deg: 1 },
      { prt_us: 1666, pulses: 48, gates: 160, first_gate_m: 250, gate_spacing_m: 500 },
      1,
    );
    const site = { "products.freezing_level_m": 4300, "site.altitude_m": 1626 };
    const [lema, plain] = [true, false].map((is) =>
      radialsOf(cBand, { ...site, "products.attenuation.constrain_zdr": is }),
    );
    const [behind, behindPlain] = [lema, plain].map((radials) =>
      gatesOf(radials).filter(({ PHIDP_F, ZDR }) => PHIDP_F > 40 && ZDR !== null),
    );
    const under = (gates, name) => 100 * mean(gates.map((gate) => Number(gate[name] < -0.5)));
    const smoothed = pairsOf(
      rain.filter(({ gate }) => gate >= 250),
      theirs.map(runningMedian),
    );
    return {
      figures: [
        atLeast("BoXPol: gates of rain over 20 dBZ with both KDPs, %", (100 * pairs.length) / rain.length, 90),
        within("BoXPol: mean of our KDP less theirs, °/km", mean(pairs.map(([ours, other]) => ours - other)), 0.15),
        shown("BoXPol: RMS of that difference, °/km", rms(pairs.map(([ours, other]) => ours - other))),
        shown(
          "BoXPol: median size of the difference from their running median over 3 km, past the clutter at 25 km, °/km",
          median(smoothed.map(([ours, other]) => Math.abs(ours - other))),
        ),
        shown(
          "BoXPol: mean KDP over 38 dBZ, °/km",
          mean(heavy.map(([ours]) => ours)),
          `theirs: ${mean(heavy.map(([, other]) => other)).toFixed(2)}`,
        ),
        atMost("BoXPol: gates with KDP under −0.25°/km, %", negative(0), negative(1), "the bound is theirs"),
        shown("Monte Lema: gates behind the cells", behind.length),
        ...[
          ["as measured", behind, "ZDR"],
          ["with rain's coefficient alone", behindPlain, "ZDR_AC"],
          ["with the constraint, the default", behind, "ZDR_AC"],
        ].flatMap(([how, gates, name]) => [
          shown(`Monte Lema: their median ZDR ${how}, dB`, median(gates.map((gate) => gate[name]))),
          shown("The share of them under −0.5 dB, %", under(gates, name)),
        ]),
      ],
      plots: [
        mapOf("BoXPol: our KDP, °/km", boxpol, fieldOf(boxpol, "KDP"), [-1, 3]),
        mapOf("BoXPol: its own KDP, °/km", boxpol, theirs, [-1, 3]),
        mapOf("Monte Lema: ZDR, dB", lema, fieldOf(lema, "ZDR"), [-3, 4]),
        mapOf("Monte Lema: corrected ZDR, dB", lema, fieldOf(lema, "ZDR_AC"), [-3, 4]),
      ],
    };
  },
};
