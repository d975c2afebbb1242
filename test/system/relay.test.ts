import { expect, test } from "vitest";
import { background, MAIN, sets, startRadar, until } from "../support/cli.ts";
import { caller, LIGHT } from "../support/remote.ts";

const socketOf = (page) => `${page.replace("http", "ws")}mqtt`;

test("a page may look without a key, and borrows no trust from the embedded broker", async () => {
  const rain = { "simulator.uniform.dbz": 40 };
  const radar = await startRadar(["--mqtt-port", "0", "--http-port", "0", ...sets({ ...LIGHT, ...rain })]);
  const monitor = background(process.execPath, [MAIN, "monitor", "--web", "--http-port", "0", "--broker", radar.url]);
  for (const page of [radar.page, (await until(() => /http\S+/.exec(monitor.stdout)))[0]]) {
    const requester = await caller(socketOf(page));
    const ask = (name, body) => requester.send(name, JSON.stringify(requester.bound(name, body)));
    for (const name of ["standby", "config", "logs"]) expect((await ask(name, { config: {} })).code).toBe("untrusted");
    expect((await ask("probe", { range_m: 1000, azimuth_deg: 90 })).probe).toMatchObject({ azimuth_deg: 90 });
    expect((await ask("probe", { range_m: 9000 })).message).toMatch(/only out to 3.0 km/);
    const { accumulation } = await until(async () => {
      const answer = await ask("totals");
      return answer.accumulation?.depth_mm.flat().some((mm) => mm > 0) && answer;
    });
    expect(accumulation).toMatchObject({ period_min: 60, complete: false });
    expect((await ask("totals", { period_min: 7 })).message).toMatch(/No such period/);
  }
});
