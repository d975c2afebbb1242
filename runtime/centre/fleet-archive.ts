import { join } from "node:path";
import { causeOf } from "../../config/error.ts";
import { LIMITS } from "../../config/limits.ts";
import type { Config } from "../../config/schema/index.ts";
import { beamsOf } from "../../config/waveform.ts";
import { CfRadialWriter } from "../../drivers/recordings/cfradial/writer.ts";
import { Dealiaser } from "../../dsp/wind/dealias.ts";
import { canDealias, putSideBySide } from "../../dsp/wind/sweep-order.ts";
import { QuotaFolder } from "../files/quota-folder.ts";
import type { ConfigMessage, RadialMessage } from "../messages/topics.ts";
import { VERSION } from "../system/version.ts";
import { describedBy, type Received, radialOf, withMissingRays } from "./sweeps.ts";

/** A sweep is written once it has had no ray for this long. */
const IDLE_MS = 120_000;
/** Past this much that is still to be written, the disk is not keeping up. */
const MOST_WAITING_VALUES = 1 << 27;

interface Open {
  radials: Received[];
  config: ConfigMessage | undefined;
  values: number;
  gates: number;
  heardMs: number;
}

export type Outcome = { site: string } & (
  | { path: string; rays: number; missing: number }
  | { failure: string }
  | { warning: string }
);

/** Gathers each radar's radials into sweeps, and writes those one after another. */
export class FleetArchive {
  readonly #folder: string;
  readonly #quotaMb: number;
  readonly #tell: (outcome: Outcome) => void;
  readonly #open = new Map<string, Open>();
  readonly #folders = new Map<string, QuotaFolder>();
  /** Each remembers its radar's wind from sweep to sweep, as the radar's own does. */
  readonly #dealiasers = new Map<string, Dealiaser>();
  readonly #warned = new Set<string>();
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
    if (last && (last.scan.sweep !== radial.scan.sweep || last.sequence >= radial.sequence)) this.end(site);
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
    const open = this.#open.get(site) ?? { radials: [], config, values: 0, gates: 0, heardMs: 0 };
    this.#open.set(site, open);
    if (config?.revision === radial.revision) open.config = config;
    open.radials.push(radial);
    open.values += radial.gates * (1 + Object.keys(radial.fields).length);
    open.gates += radial.gates;
    open.heardMs = performance.now();
  }

  endIdle(): void {
    for (const [site, { heardMs }] of this.#open) if (performance.now() - heardMs > IDLE_MS) this.end(site);
  }

  end(site: string): void {
    const open = this.#open.get(site);
    if (!open) return;
    this.#open.delete(site);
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

  #dealias(site: string, radials: Received[], config: Config): void {
    const dealiaser = this.#dealiasers.get(site) ?? new Dealiaser();
    this.#dealiasers.set(site, dealiaser);
    putSideBySide(radials, beamsOf(config));
    dealiaser.unfold(radials);
  }

  #warnOnce(site: string, warning: string): void {
    if (!this.#warned.has(`${site} ${warning}`)) this.#tell({ site, warning });
    this.#warned.add(`${site} ${warning}`);
  }

  async #write(site: string, { radials, config: message }: Open): Promise<void> {
    const [first, config] = [radials[0], describedBy(site, message)];
    if (config.products.enabled && canDealias(radials)) this.#dealias(site, [...radials], config);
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
    writer.onWarning = (warning) => this.#warnOnce(site, warning);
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
