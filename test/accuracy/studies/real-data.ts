import { readFileSync } from "node:fs";
import { sets } from "../../support/cli.ts";
import { processed } from "../../support/files.ts";
import { median, rms, wrapped } from "../../support/statistics.ts";
import { dataFile } from "../../system/support.ts";
import { atLeast, atMost, shown, within } from "../trial.ts";

/** Median and RMS error on the same file. */
const LROSE = {
  DBZH: [-0.08, 1.08],
  VRADH: [0, 0.68],
  WRADH: [-0.04, 0.43],
  ZDR: [0, 0.24],
  PHIDP: [0, 1.6],
  RHOHV: [0.001, 0.005],
};
const RAIN_GATES = 9938;

function boxpolErrors(filter) {
  const truth = JSON.parse(readFileSync(dataFile("boxpol-sector.truth.json"), "utf8"));
  const radials = processed(
    dataFile("boxpol-sector.iwrf"),
    "jsonl",
    ...sets({ "processing.clutter.filter": filter, "calibration.gas_db_per_km": 0 }),
  );
  const isRain = (ray, gate) => truth.fields.DBZH[ray][gate] >= 20 && truth.fields.RHOHV[ray][gate] >= 0.95;
  const errorsOf = (name) =>
    radials.flatMap(({ fields, nyquist_mps }, ray) =>
      fields[name].flatMap((value, gate) =>
        isRain(ray, gate) && value !== null
          ? [wrapped(value - truth.fields[name][ray][gate], name === "VRADH" ? 2 * nyquist_mps : 360)]
          : [],
      ),
    );
  return {
    errorsOf,
    azimuthErrorDeg: Math.max(...radials.map(({ azimuth_deg }, ray) => Math.abs(azimuth_deg - truth.azimuth_deg[ray]))),
  };
}

export const realData = {
  title: "Data that Virga did not make",
  method: `The simulator and the estimators could share an error, and these would show it. The sea clutter is recorded I/Q from
McMaster University's IPIX radar. The sector is synthetic I/Q, made elsewhere from a sweep of the University of Bonn's
BoXPol radar. Its errors are those of the ${RAIN_GATES} gates of rain over 20 dBZ, with no filter.`,
  async run() {
    const seaMps = (name) =>
      processed(dataFile(name), "jsonl", ...sets({ "processing.clutter.filter": "none", "waveform.pulses": 16_384 }))[0]
        .fields.VRADH[0];
    const [plain, filtered] = ["none", "auto"].map(boxpolErrors);
    return {
      figures: [
        ...[
          ["high", -1.27],
          ["low", 0.36],
        ].map(([sea, mps]) =>
          within(`IPIX, ${sea} sea: velocity less the known ${mps} m/s`, seaMps(`ipix-${sea}-sea.iwrf`) - mps, 0.005),
        ),
        ...Object.entries(LROSE).flatMap(([name, [lroseMedian, lroseRms]]) => [
          atMost(`BoXPol: ${name} RMS error`, rms(plain.errorsOf(name)), 1.05 * lroseRms, `LROSE: ${lroseRms}`),
          within(
            `BoXPol: ${name} median error`,
            median(plain.errorsOf(name)),
            Math.abs(lroseMedian) + 0.05 * lroseRms,
            `LROSE: ${lroseMedian}`,
          ),
        ]),
        atLeast(
          "BoXPol: gates with every field",
          Math.min(...Object.keys(LROSE).map((name) => plain.errorsOf(name).length)),
          RAIN_GATES,
        ),
        atMost("BoXPol: azimuth error, °", plain.azimuthErrorDeg, 0.005),
        shown("BoXPol, which has no clutter, through `auto`: DBZH RMS error", rms(filtered.errorsOf("DBZH"))),
      ],
    };
  },
};
