import type { Stage } from "../../../dsp/stages.ts";
import { rounded } from "../../messages/radial-record.ts";
import type { InstrumentHealth } from "../../messages/topics.ts";
import type { FinishedRadial } from "../loop/protocol.ts";
import { InstrumentTally } from "./instrument.ts";
import { RecentValues } from "./latency.ts";

/** How the radials have been coming. */
export class Flow {
  readonly latencyShares = new RecentValues();
  readonly loadShares = new RecentValues();
  shed: FinishedRadial["shed"] = [];
  /** Under the config in force: its radials, and the length of the latest run of dwells that were within the budget. */
  radials = 0;
  goodSeconds = 0;
  /** The mean share of the dwell that each stage took, in the last period that had any. */
  stageShares: Partial<Record<Stage | "encoding", number>> = {};
  /** The instrument's faults in that period. */
  instrument: InstrumentHealth | null = null;
  #tally = new InstrumentTally();
  readonly #sums = new Map<string, number>();
  #dwellSeconds = 0;

  restart(): void {
    [this.radials, this.goodSeconds] = [0, 0];
  }

  add(
    { radial, shed, latencyShare, loadShare, dwellSeconds, stageSeconds }: FinishedRadial,
    budgetShare: number,
    encodingSeconds: number,
  ): void {
    this.shed = shed;
    this.radials++;
    this.#tally.add(radial);
    this.goodSeconds = shed.length === 0 && loadShare <= budgetShare ? this.goodSeconds + dwellSeconds : 0;
    this.latencyShares.add(latencyShare);
    this.loadShares.add(loadShare);
    this.#dwellSeconds += dwellSeconds;
    for (const [stage, seconds] of Object.entries({ ...stageSeconds, encoding: encodingSeconds }))
      this.#sums.set(stage, (this.#sums.get(stage) ?? 0) + seconds);
  }

  endPeriod(): void {
    if (this.#dwellSeconds === 0) return;
    this.stageShares = Object.fromEntries(
      [...this.#sums].map(([stage, seconds]) => [stage, rounded(seconds / this.#dwellSeconds, 5)]),
    );
    this.instrument = this.#tally.report();
    this.#tally = new InstrumentTally();
    this.#sums.clear();
    this.#dwellSeconds = 0;
  }
}
