import { test } from "vitest";
import { startRadar, subscribe, until } from "../support/cli.ts";
import { expectScene, flagsOf, METHODS } from "../support/methods.ts";

test.each(METHODS)("%s runs in the live loop: %j", async (unfolding, values, velocityMps, gates) => {
  const heard = await subscribe((await startRadar(["--mqtt-port", "0", ...flagsOf(values)])).url);
  expectScene(await until(() => heard.radial.find((radial) => radial.unfolding === unfolding)), velocityMps, gates);
});
