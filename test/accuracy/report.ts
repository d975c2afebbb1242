// `npm run accuracy`: runs every study at length, and writes docs/accuracy.md with its plots.
import { execFileSync } from "node:child_process";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { ROOT } from "../support/cli.ts";
import { profilerDays } from "./studies/profiler-days.ts";
import { realData } from "./studies/real-data.ts";
import { realScenes } from "./studies/real-scenes.ts";
import { sites } from "./studies/sites.ts";
import { typhoon } from "./studies/typhoon.ts";
import { STUDIES } from "./studies.ts";
import { isMet } from "./trial.ts";

const RADIALS = 10;

const number = (value) =>
  String(Math.abs(value) >= 100 ? Math.round(value) : Number(value.toPrecision(3)).toFixed(4) * 1).replace("-", "−");

function boundOf({ least, most }) {
  if (least === undefined) return most === undefined ? "" : `≤ ${number(most)}`;
  return most === undefined ? `≥ ${number(least)}` : `± ${number(most)}`;
}

const rowOf = (figure) =>
  `| ${figure.what} | ${number(figure.value)}${isMet(figure) ? "" : " **short**"} | ${boundOf(figure)} | ${figure.source} |`;

test("docs/accuracy.md", async () => {
  rmSync(`${ROOT}docs/accuracy`, { recursive: true, force: true });
  mkdirSync(`${ROOT}docs/accuracy`);
  const [sections, missed] = [[], []];
  for (const study of [realData, realScenes, typhoon, sites, profilerDays, ...Object.values(STUDIES)]) {
    const { figures, plots } = await study.run(RADIALS);
    missed.push(...figures.filter((figure) => !isMet(figure)).map(({ what }) => `${study.title}: ${what}`));
    sections.push(
      `## ${study.title}`,
      study.method,
      ["| Figure | Virga | Bound | Beside it |", "|---|---|---|---|", ...figures.map(rowOf)].join("\n"),
    );
    if (!plots) continue;
    const file = `accuracy/${study.title.toLowerCase().replace(/\W+/g, "-")}.png`;
    execFileSync("/usr/bin/python3", [`${ROOT}test/accuracy/plot.py`, `${ROOT}docs/${file}`], {
      input: JSON.stringify(plots),
    });
    sections.push(
      `![${plots.map(({ title, xLabel, yLabel }) => title ?? `${yLabel} against ${xLabel}`).join("; ")}](${file})`,
    );
  }
  const head = `# Accuracy

Made by \`npm run accuracy\`, which needs Debian's python3-matplotlib and the radar data. Apart from the first three sections, all
of it is **simulated**, by the models of [simulator.md](simulator.md). From "${STUDIES.pulsePair.title}" on, the spectra are Gaussian and the transmitter is perfect.
Most figures rest on ${RADIALS} radials of 1000 gates or as many gates in all, and \`npm run test:system\` holds a tenth of that to the same bounds. A power bias is that of the mean power, as a rain
rate sees it. The peers' figures were not measured here.

${missed.length === 0 ? "Every figure is within its bound." : `These fall short:\n\n${missed.map((what) => `- ${what}`).join("\n")}`} A figure with no bound shows a limit of the method.`;
  writeFileSync(`${ROOT}docs/accuracy.md`, `${[head, ...sections].join("\n\n")}\n`);
  expect(missed).toEqual([]);
});
