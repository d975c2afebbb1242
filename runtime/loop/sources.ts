import type { Settings } from "../../config/loading/resolve.ts";
import type { Config } from "../../config/schema/index.ts";
import { dwellSecondsOf } from "../../config/waveform.ts";
import type { Clock } from "../../drivers/clock.ts";
import type { Acquired } from "../../drivers/receiver/source.ts";
import { IwrfReader } from "../../drivers/recordings/iwrf/reader.ts";
import { Simulator } from "../../drivers/simulator/simulator.ts";
import { durationSeconds } from "../../dsp/data/dwell.ts";
import { scanPlan } from "../scan/plan.ts";

/** A source that falls this far behind stops trying to catch up. */
const MAX_LAG_SECONDS = 1;

/** The simulator, with each dwell handed on when a real one would end. */
export async function* simulatedDwells(config: Config, clock: Clock): AsyncGenerator<Acquired> {
  const simulator = await Simulator.create(config, Date.now() / 1000);
  const epochSeconds = clock.nowSeconds() - (Date.now() / 1000 - simulator.epochUnixSeconds);
  let startSeconds = clock.nowSeconds() - epochSeconds;
  for (const request of scanPlan(config)) {
    const lagSeconds = clock.nowSeconds() - epochSeconds - startSeconds;
    if (lagSeconds > MAX_LAG_SECONDS) {
      yield { kind: "notice", notice: { message: "The simulator fell behind real time, and skipped ahead." } };
      startSeconds += lagSeconds;
    }
    const { dwell } = simulator.observe(request, startSeconds);
    startSeconds += dwellSecondsOf(request.waveform);
    await clock.sleep(epochSeconds + startSeconds - clock.nowSeconds());
    yield { kind: "dwell", dwell };
  }
}

/** A recording at the pace of its pulses. Its pauses are left out, and its times stay as recorded. */
export async function* replayedDwells(settings: Settings, config: Config, clock: Clock): AsyncGenerator<Acquired> {
  const { file = "", speed, loop } = config.receiver.replay;
  let dueSeconds = clock.nowSeconds();
  let next = { volume: 0, sweep: 0 };
  do {
    const first = next;
    for (const item of new IwrfReader(file, settings)) {
      if (item.kind === "dwell") {
        const { scan } = item.dwell;
        item.dwell.scan = { ...scan, volume: first.volume + scan.volume, sweep: first.sweep + scan.sweep };
        next = { volume: item.dwell.scan.volume + 1, sweep: item.dwell.scan.sweep + 1 };
        dueSeconds = Math.max(dueSeconds + durationSeconds(item.dwell) / speed, clock.nowSeconds() - MAX_LAG_SECONDS);
        await clock.sleep(dueSeconds - clock.nowSeconds());
      }
      yield item;
    }
  } while (loop);
}
