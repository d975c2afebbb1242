import { mean, median } from "../../support/statistics.ts";
import { atLeast, atMost, shown } from "../trial.ts";
import { randomVolume, WindRadar } from "../winds.ts";

/** Nothing was tuned on these. */
const FIRST_SEED = 50_000;
const NAMES = { scattered: "Scattered showers", patch: "One patch, 110° wide", sector: "A sector of 90°" };

/** Each is seen by a radar that has just started. */
const volumes = (count, cover, flow, firstSeed = FIRST_SEED) =>
  Array.from({ length: count }, (_, at) => new WindRadar().scan(randomVolume(firstSeed + at, cover, flow)));
const percent = (results, key) => 100 * mean(results.map((result) => result[key] / result.echoes));

export const folds = {
  title: "Dealiasing",
  method: `The \`showers\` scene out to 30 km, as moments with 0.3 to 1.2 m/s of noise. Winds are up to 45 m/s, Nyquist velocities 6 to 27 m/s and
elevations 0.5° to 8°. There are 5 to 12 showers, 4 to 8 km across. A rough wind has shear, veer, four gradients of up to 0.0002 /s, and eddies
of 0.5 to 2.5 m/s that are up to 80 km long. A lone shower is 1.5 to 6 km across. Shares are of the gates with echo, in a radar's first sweep unless it says otherwise.`,
  async run(radials) {
    const count = Math.min(8 * radials, 100);
    const lone = volumes(count, "lone", "sheared");
    const loneAt = (more, before) =>
      Array.from({ length: count }, (_, at) => {
        const [radar, volume] = [new WindRadar(), { ...randomVolume(FIRST_SEED + at, "lone", "sheared"), ...more }];
        if (before) radar.scan({ ...volume, showers: { ...volume.showers, count: 12, diameter_m: 8000 } });
        radar.seconds += 300;
        return radar.scan(volume);
      });
    const [fast, helped] = [loneAt({ nyquistMps: 64 }, false), loneAt({ nyquistMps: 16 }, true)];
    return {
      figures: [
        ...Object.entries(NAMES).flatMap(([cover, name]) => {
          const [even, rough] = [volumes(count, cover, "even"), volumes(count, cover, "eddying")];
          return [
            atMost(`${name}, even wind: in a wrong fold, %`, percent(even, "wrong"), 2),
            atLeast(`${name}, even wind: kept, %`, percent(even, "kept"), 90),
            atMost(`${name}, rough wind: in a wrong fold, %`, percent(rough, "wrong"), 2),
            shown(`${name}, rough wind: kept, %`, percent(rough, "kept")),
          ];
        }),
        atMost("A lone shower: in a wrong fold, %", percent(lone, "wrong"), 2),
        shown("A lone shower: fold unknown, %", percent(lone, "unknown")),
        atLeast(
          "The same at a Nyquist velocity of 64 m/s: right, %",
          percent(fast, "kept") - percent(fast, "wrong"),
          90,
        ),
        atLeast(
          "The same at 16 m/s, five minutes after a sweep of many showers: right, %",
          percent(helped, "kept") - percent(helped, "wrong"),
          90,
        ),
      ],
    };
  },
};

export const windErrors = {
  title: "The stated errors of VAD and VVP",
  method: `The same winds, with rain over half the circle or more, in one PPI or a volume of three; and for VVP in scattered showers and one patch too.
A sheared wind has eddies of up to 1.5 m/s and 10 km. A linear one has the four gradients, of which the radar cannot see vorticity. A VAD's
truth is the mean wind around its ring, and a VVP's is the wind at its cell's centre. The share given is of the places with enough echo.`,
  async run(radials) {
    const count = Math.min(4 * radials, 60);
    const kinds = { sheared: "sheared", linear: "linear", eddying: "rough" };
    return {
      figures: Object.entries(kinds).flatMap(([flow, name], at) => {
        const results = ["wide", "scattered", "patch"].flatMap((cover) =>
          volumes(count, cover, flow, FIRST_SEED + 1000 * (at + 1)),
        );
        return ["vad", "vvp"].flatMap((method) => {
          const places = results.flatMap((result) => result[method]).filter(({ flags }) => (flags & 3) === 0);
          const given = places.filter(({ flags }) => flags === 0);
          const honest = given.filter(({ missMps, errorMps }) => missMps <= 2 * errorMps);
          const what = `${method.toUpperCase()}, ${name} wind`;
          return [
            atLeast(`${what}: within twice its error, %`, (100 * honest.length) / given.length, 95),
            atLeast(`${what}: given, %`, (100 * given.length) / places.length, 50),
            shown(`${what}: median stated error, m/s`, median(given.map(({ errorMps }) => errorMps))),
            shown(`${what}: median true error, m/s`, median(given.map(({ missMps }) => missMps))),
          ];
        });
      }),
    };
  },
};
