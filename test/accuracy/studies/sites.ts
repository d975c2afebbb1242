import { figuresOf, runSite } from "../sites/run.ts";
import { atLeast, atMost, each, shown, within } from "../trial.ts";

/** Seeds under 1000 are for tuning. */
const FIRST_SEED = 900_001;

const KINDS = {
  "ground and towers": ["ground", "tower"],
  trees: ["trees"],
  turbines: ["turbine"],
  "traffic and aircraft": ["vehicle", "aircraft"],
  "insects and birds": ["insects", "bird"],
  sea: ["sea"],
  "the sun, links and other radars": ["sun", "link", "radar"],
  "gates with none of those": ["nothing"],
};

const beside = (value) => `${Number(value.toPrecision(3))} with the methods off`.replace("-", "−");

export const sitesFrom = (firstSeed) => ({
  title: "Sites drawn at random",
  method: `Thirty sites are drawn by \`test/accuracy/sites/draw.ts\`, from seeds that were not used in tuning. A third are dry, a third
have showers and a third widespread rain, with 0 °C from 1.2 to 4 km up. Each has its own wind, ground, trees, towers, turbines,
traffic, aircraft, birds, insects, sea, sun, other transmitters and faults. The \`x-band\` preset, with default settings and nothing
learnt beforehand, sees 30 radials at 4.5°, and then 100 at 1.5° in twenty groups round the circle. Those 100 are judged, with the gates
of all sites pooled.

A gate is **dry** if under 0.01 mm/h falls beneath it. False rain is the mean \`RATE\` of dry gates, flagged or not. A gate has **real rain** if
over 0.5 mm/h falls beneath it, its weather arrives 3 dB over the noise (with that of the sun or a link), and neither snow nor the melting layer gives a tenth of
that echo. It counts whatever other echo is in it, however strong. It is **kept** if it has a \`DBZH\`, a \`RATE\` and no flag but \`noise\` or
\`incoherent\`. The simulated steady rain obeys the default Z–R relation and the radar is calibrated, so the bias leaves those errors out.

"Off" is the same dwells without \`processing.interference\`, \`instrument\`, \`weak_echo\`, \`clutter.context\` and \`products.screening\`, with
\`noise.max_change_db\` at 10 and \`freezing_level_m\` at 3000. One channel is the H of the same dwells.`,
  async run(radials) {
    const sites = await each(
      Array.from({ length: 3 * radials }, (_, index) => firstSeed + index),
      runSite,
    );
    const [on, off, singleOn, singleOff] = ["on", "off", "singleOn", "singleOff"].map((way) =>
      figuresOf(sites.map((site) => site[way])),
    );
    const single = (what, name) => shown(`One channel: ${what}`, singleOn[name], beside(singleOff[name]));
    const worstOf = (way) => Math.max(...sites.map((site) => figuresOf([site[way]]).wettedPercent || 0));
    const falseFrom = ({ falseRateBy, dry }, kinds) =>
      (24 * kinds.reduce((sum, kind) => sum + (falseRateBy[kind] ?? 0), 0)) / dry;
    return {
      figures: [
        atMost("Dry gates with over 0.1 mm/h, %", on.wettedPercent, 0.1, beside(off.wettedPercent)),
        shown("The same at the worst site, %", worstOf("on"), beside(worstOf("off"))),
        shown("False rain, mm a day", on.falseMmPerDay, beside(off.falseMmPerDay)),
        atLeast("Real rain kept, % of its gates", on.keptPercent, 97, beside(off.keptPercent)),
        within("Bias of the rain that is kept, %", on.biasPercent, 10, beside(off.biasPercent)),
        shown("The same with lost gates counted as dry, %", on.wholeBiasPercent, beside(off.wholeBiasPercent)),
        single("dry gates with over 0.1 mm/h, %", "wettedPercent"),
        single("false rain, mm a day", "falseMmPerDay"),
        single("real rain kept, %", "keptPercent"),
        single("its bias, %", "biasPercent"),
        ...Object.entries(KINDS).map(([name, kinds]) =>
          shown(`False rain from ${name}, mm a day`, falseFrom(on, kinds), beside(falseFrom(off, kinds))),
        ),
      ],
    };
  },
});

export const sites = sitesFrom(FIRST_SEED);
