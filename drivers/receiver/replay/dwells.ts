import { type Settings, withOverride } from "../../../config/loading/resolve.ts";
import type { Config } from "../../../config/schema/index.ts";
import { durationSeconds } from "../../../dsp/data/dwell.ts";
import type { Clock } from "../../clock.ts";
import { openRecording } from "../../recordings/open.ts";
import type { Acquired } from "../source.ts";

/** A replay that falls this far behind stops trying to catch up. */
const MAX_LAG_SECONDS = 1;

/** A recording at the pace of its pulses. Its pauses are left out, and its times stay as recorded. */
export async function* replayedDwells(settings: Settings, config: Config, clock: Clock): AsyncGenerator<Acquired> {
  const { file = "", speed, loop } = config.receiver.replay;
  // A radar keeps its own id, which names its topics and its files, whoever made the recording.
  const asOwn = withOverride(settings, "the radar", { site: { id: config.site.id } });
  let dueSeconds = clock.nowSeconds();
  let next = { volume: 0, sweep: 0 };
  let inForce = "";
  do {
    const first = next;
    for (const item of openRecording(file, asOwn)) {
      if (item.kind === "config") {
        // A loop would otherwise have the pipeline build its tables again at each turn.
        if (JSON.stringify(item.config) === inForce) continue;
        inForce = JSON.stringify(item.config);
      } else if (item.kind === "dwell") {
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
