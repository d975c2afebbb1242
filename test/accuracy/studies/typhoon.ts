import { sets } from "../../support/cli.ts";
import { processed } from "../../support/files.ts";
import { mean, rms } from "../../support/statistics.ts";
import { dataFile, python } from "../../system/support.ts";
import { atMost, shown, within } from "../trial.ts";

const GATE_KM = 0.25;
/** The agency's KDP falls towards 0 over the gates before this one, which is at 3 km. */
const NEAR_GATES = 12;
/** The agency's KDP is nearest to a line through 25 gates. */
const AGENCY_HALF = 12;

/** Half the least-squares slope around a gate, or NaN where a phase is missing. */
function slopeAt(phasesDeg, gate, half) {
  let [xy, xx] = [0, 0];
  for (let x = -half; x <= half; x++) [xy, xx] = [xy + x * (phasesDeg[gate + x] ?? Number.NaN), xx + x * x];
  return xy / xx / GATE_KM / 2;
}

const isWhole = (values) => values.every(Number.isFinite);
const excessPercent = (pairs) => 100 * (mean(pairs.map(([got]) => got)) / mean(pairs.map(([, other]) => other)) - 1);
const rmsOf = (pairs) => rms(pairs.map(([got, other]) => got - other));

export const typhoon = {
  title: "KDP in a real typhoon",
  method: `The first 30 km of a C-band sweep by the Japan Meteorological Agency, in gates of 250 m, read as moments. The agency's KDP is
another estimate, and [a smoother one](products.md#why-kdp-differs-from-a-radars-own). The measured rise of the phase between two
ranges is a truth for both. Heavy rain is over 42 dBZ.`,
  async run() {
    const file = dataFile("scenes/typhoon30km.nc");
    const theirs = python(
      `import sys, json, netCDF4
d = netCDF4.Dataset(sys.argv[1])
print(json.dumps({round(float(a) * 100): k.tolist() for a, k in zip(d["azimuth"][:], d["KDP"][:])}))`,
      file,
    );
    const rays = processed(file, "jsonl", ...sets({ "radar.frequency_mhz": 5355 })).map(({ azimuth_deg, fields }) => ({
      ...fields,
      agency: theirs[Math.round(azimuth_deg * 100)],
    }));
    const heavy = (kdpAt, from = NEAR_GATES) =>
      rays
        .flatMap((ray) =>
          ray.DBZH.flatMap((dbz, gate) => (dbz > 42 && gate >= from ? [[kdpAt(ray, gate), ray.agency[gate]]] : [])),
        )
        .filter(isWhole);
    const ours = (ray, gate) => ray.KDP[gate];
    const line = (half) => heavy((ray, gate) => slopeAt(ray.PHIDP, gate, half));
    // A line's slope is the mean of the KDP under it, weighted by a parabola.
    const blurred = heavy(({ KDP }, gate) => {
      let sumDeg = 0;
      const phasesDeg = KDP.map((kdp) => {
        sumDeg += 2 * GATE_KM * (kdp ?? 0);
        return sumDeg - GATE_KM * (kdp ?? 0);
      });
      return slopeAt(phasesDeg, gate, AGENCY_HALF);
    });
    const pathPercents = (from, to) => {
      const sumDeg = (kdps) => 2 * GATE_KM * (to - from) * mean(kdps.slice(from, to).map((kdp) => kdp ?? Number.NaN));
      const phaseAt = ({ PHIDP }, gate) => mean(PHIDP.slice(gate - 1, gate + 1).map((deg) => deg ?? Number.NaN));
      const paths = rays
        .map((ray) => [sumDeg(ray.KDP), sumDeg(ray.agency), phaseAt(ray, to) - phaseAt(ray, from)])
        .filter(isWhole);
      return [0, 1].map((side) => excessPercent(paths.map((path) => [path[side], path[2]])));
    };
    const [near, far] = [pathPercents(3, NEAR_GATES), pathPercents(NEAR_GATES, 116)];
    const agency = (percent) => `the agency's: ${percent.toFixed(1).replace("-", "−")}`;
    return {
      figures: [
        shown("Heavy rain: our KDP over the agency's, %", excessPercent(heavy(ours, 0))),
        atMost("RMS of the difference, °/km", rmsOf(heavy(ours, 0)), 0.23),
        shown("The same past 3 km, %", excessPercent(heavy(ours))),
        shown("RMS of the difference, °/km", rmsOf(heavy(ours))),
        within("The same with ours smoothed over 6.25 km, %", excessPercent(blurred), 5),
        shown("A plain line through 1.75 km of phase, over the agency's, %", excessPercent(line(3))),
        shown("A plain line through 6.25 km, %", excessPercent(line(AGENCY_HALF))),
        shown("RMS of the difference, °/km", rmsOf(line(AGENCY_HALF))),
        within("Twice the sum of KDP over the rise of the phase, from 3 to 29 km, %", far[0], 3, agency(far[1])),
        shown("The same from 0.75 to 3 km, %", near[0], agency(near[1])),
      ],
    };
  },
};
