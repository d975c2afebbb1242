import { join } from "node:path";
import { causeOf } from "../../config/error.ts";
import { LIMITS } from "../../config/limits.ts";
import { CfRadialWriter } from "../../drivers/recordings/cfradial/writer.ts";
import { QuotaFolder } from "../files/quota-folder.ts";
import type { ConfigMessage, RadialMessage } from "../messages/topics.ts";
import { VERSION } from "../system/version.ts";
import { describedBy, type Received, radialOf, withMissingRays } from "./sweeps.ts";
import { flagUnknownFolds, sendsSummaries, summaryIn } from "./unknown-folds.ts";

/** A sweep is written once it has had no ray for this long. */
const IDLE_MS = 120_000;
/** One that has ended waits this long for its summary, which takes a small board a few seconds. */
const SUMMARY_MS = 20_000;
/** Past this much that is still to be written, the disk is not keeping up. */
const MOST_WAITING_VALUES = 1 << 27;

interface Open {
  radials: Received[];
  config: ConfigMessage | undefined;
  values: number;
  gates: number;
  isSummarised: boolean;
  heardMs: number;
}

export type Outcome = { site: string } & ({ path: string; rays: number; missing: number } | { failure: string });

/** Gathers each radar's radials into sweeps, and writes those one after another. */
export class FleetArchive {
  readonly #folder: string;
  readonly #quotaMb: number;
  readonly #tell: (outcome: Outcome) => void;
  readonly #open = new Map<string, Open>();
  /** Each radar's last sweep, while it waits for its summary. */
  readonly #ended = new Map<string, Open>();
  readonly #folders = new Map<string, QuotaFolder>();
  #writing: Promise<void> = Promise.resolve();
  #waitingValues = 0;

  constructor(folder: string, quotaMb: number, tell: (outcome: Outcome) => void) {
    this.#folder = folder;
    this.#quotaMb = quotaMb;
    this.#tell = tell;
  }

  /** `config` is the radar's latest. */
  add(site: string, message: RadialMessage, config: ConfigMessage | undefined): void {
    const radial = radialOf(message);
    if (radial.gates === 0 || Number.isNaN(radial.timeUnixSeconds)) return;
    const before = this.#open.get(site);
    const last = before?.radials.at(-1);
    // A sequence that starts again is a radar that has.
    if (last && last.sequence >= radial.sequence) this.end(site);
    else if (last && last.scan.sweep !== radial.scan.sweep) this.#endSweep(site);
    else if (
      before &&
      (before.gates + radial.gates > LIMITS.sweepGates || before.radials.length === LIMITS.sweepRays)
    ) {
      const limit = `${LIMITS.sweepGates} gates or ${LIMITS.sweepRays} rays`;
      this.#tell({
        site,
        failure: `Sweep ${radial.scan.sweep} is over the limit of ${limit}, and goes on in another file.`,
      });
      this.end(site);
    }
    const open = this.#open.get(site) ?? { radials: [], config, values: 0, gates: 0, isSummarised: false, heardMs: 0 };
    this.#open.set(site, open);
    if (config?.revision === radial.revision) open.config = config;
    open.radials.push(radial);
    open.values += radial.gates * (1 + Object.keys(radial.fields).length);
    open.gates += radial.gates;
    open.heardMs = performance.now();
  }

  /** Any product but the summary of a sweep in hand is ignored. */
  addProduct(site: string, product: unknown): void {
    const summary = summaryIn(product);
    for (const sweep of [this.#ended.get(site), this.#open.get(site)]) {
      const gateStep = Math.max(Number(sweep?.config?.config.mqtt?.radials?.gate_step) || 1, 1);
      if (summary && sweep && flagUnknownFolds(sweep.radials, summary, gateStep)) sweep.isSummarised = true;
    }
    if (this.#ended.get(site)?.isSummarised) this.#release(this.#ended, site);
  }

  endIdle(): void {
    const nowMs = performance.now();
    for (const [site, { heardMs }] of this.#ended) if (nowMs - heardMs > SUMMARY_MS) this.#release(this.#ended, site);
    for (const [site, { heardMs }] of this.#open) if (nowMs - heardMs > IDLE_MS) this.end(site);
  }

  /** Writes all that has come from that radar. */
  end(site: string): void {
    this.#release(this.#ended, site);
    this.#release(this.#open, site);
  }

  #endSweep(site: string): void {
    const open = this.#open.get(site);
    if (open && !open.isSummarised && sendsSummaries(open.config)) {
      this.#release(this.#ended, site);
      this.#open.delete(site);
      this.#ended.set(site, { ...open, heardMs: performance.now() });
    } else this.end(site);
  }

  #release(sweeps: Map<string, Open>, site: string): void {
    const open = sweeps.get(site);
    if (!open) return;
    sweeps.delete(site);
    if (this.#waitingValues > MOST_WAITING_VALUES) {
      this.#tell({
        site,
        failure: "A sweep was dropped, since this collector cannot keep up. Split the radars with --shard.",
      });
      return;
    }
    this.#waitingValues += open.values;
    this.#writing = this.#writing.then(async () => {
      await this.#write(site, open).catch((error) => this.#tell({ site, failure: causeOf(error) }));
      this.#waitingValues -= open.values;
    });
  }

  async finish(): Promise<void> {
    for (const site of this.#open.keys()) this.end(site);
    await this.#writing;
  }

  async #write(site: string, { radials, config: message }: Open): Promise<void> {
    const [first, config] = [radials[0], describedBy(site, message)];
    const rays = withMissingRays(radials, message?.revision === first.revision ? config : undefined);
    const folder = this.#folders.get(site) ?? new QuotaFolder(join(this.#folder, site), site, ["nc"], this.#quotaMb);
    this.#folders.set(site, folder);
    const path = folder.claim(
      first.timeUnixSeconds,
      `_${first.scan.mode.replace(/[^a-z-]/g, "").slice(0, 12)}`,
      "nc",
      0,
    );
    const writer = new CfRadialWriter(path, `Virga ${VERSION}, collected over MQTT`);
    try {
      for (const ray of rays) writer.add(ray, config);
      await writer.commit();
    } finally {
      writer.discard();
    }
    folder.enter(path);
    this.#tell({ site, path, rays: rays.length, missing: rays.length - radials.length });
  }
}
