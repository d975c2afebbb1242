import { readdir, readFile } from "node:fs/promises";

const THERMAL_ROOT = "/sys/class/thermal";

/** The hottest of the processor's thermal zones, or failing those of any; null where there are none. */
export async function cpuTemperatureC(root = THERMAL_ROOT): Promise<number | null> {
  const names = (await readdir(root).catch(() => [])).filter((name) => name.startsWith("thermal_zone"));
  const zones = await Promise.all(
    names.map(async (name) => {
      const read = (file: string) => readFile(`${root}/${name}/${file}`, "utf8").catch(() => "");
      return { type: await read("type"), celsius: Number.parseInt(await read("temp"), 10) / 1000 };
    }),
  );
  const readable = zones.filter(({ celsius }) => Number.isFinite(celsius));
  const ofProcessor = readable.filter(({ type }) => /cpu|soc|pkg/i.test(type));
  const chosen = ofProcessor.length > 0 ? ofProcessor : readable;
  return chosen.length > 0 ? Math.max(...chosen.map(({ celsius }) => celsius)) : null;
}
