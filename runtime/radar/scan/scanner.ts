import { VirgaError } from "../../../config/error.ts";
import { receiverOf } from "../../../config/receivers/index.ts";
import type { Config } from "../../../config/schema/index.ts";
import type { Cut, WaveformConfig } from "../../../config/schema/scan.ts";
import { dwellSecondsOf, resolutionMicroseconds, waveformOf, waveformOfDwell } from "../../../config/waveform.ts";
import type { Antenna, IsDone, Leg } from "../../../drivers/antenna/antenna.ts";
import { SPEED_MARGIN } from "../../../drivers/antenna/ssi.ts";
import type { Clock } from "../../../drivers/clock.ts";
import type { DwellBody } from "../../../drivers/receiver/history.ts";
import type { Receiver } from "../../../drivers/receiver/receiver.ts";
import { type BeamPath, plannedPulses } from "../../../drivers/receiver/source.ts";
import type { ScanPosition } from "../../../dsp/data/dwell.ts";
import { toDb } from "../../../dsp/physics/units.ts";
import { isBlanked, isPathBlanked } from "../../plan/blanking.ts";
import { beamPaths, firedPaths, plannedScanRate, STILL } from "../../plan/plan.ts";
import { AngleGrid } from "./angle-grid.ts";
import { type AssemblerOutput, DwellAssembler } from "./dwell-assembler.ts";

/** Pulses are queued this far ahead, so that a late host leaves no gap. */
const AHEAD_SECONDS = 0.06;
/** A longer wait between two looks at the receiver is our own stall, and not its silence. */
const LONGEST_LOOK_SECONDS = 0.1;

export interface ScanHost extends Pick<AssemblerOutput, "count"> {
  clock: Clock;
  /** Throws if the scan must end now. */
  check(): void;
  /** Resolves once the transmitter's enable line, if there is one, has been set. */
  enable(isOn: boolean): Promise<void>;
  dwell(body: DwellBody, scan: ScanPosition): void;
}

interface Running {
  waveform: WaveformConfig;
  assembler: DwellAssembler;
  dwellSeconds: number;
  noiseGainDb: number;
  scanRateDegPerSecond: number;
  scan: ScanPosition;
}

/** Carries out cuts with a receiver and an antenna. It is of no further use once a cut has thrown. */
export class Scanner {
  readonly #config: Config;
  readonly #receiver: Receiver;
  readonly #antenna: Antenna;
  readonly #host: ScanHost;
  readonly #assemblers = new Map<string, DwellAssembler>();
  #cut: Running | undefined;
  #isEnabled = false;
  #aimed = "";
  #silentSeconds = 0;

  constructor(config: Config, receiver: Receiver, antenna: Antenna, host: ScanHost) {
    this.#config = config;
    this.#receiver = receiver;
    this.#antenna = antenna;
    this.#host = host;
  }

  async scan(cut: Cut, scan: ScanPosition): Promise<void> {
    const running = this.#prepare(cut, scan);
    try {
      if (this.#antenna.legs && "step_deg" in cut) await this.#sweep(running, new AngleGrid([...beamPaths(cut)]));
      else await this.#step(running, firedPaths(this.#config, cut));
    } catch (error) {
      const { tables } = this.#receiver;
      this.#host.count("lostDwells", Math.max(tables.length, running.assembler.unfinished));
      throw error;
    }
  }

  #prepare(cut: Cut, scan: ScanPosition): Running {
    const waveform = waveformOf(this.#config, cut);
    const key = JSON.stringify(waveform);
    let assembler = this.#assemblers.get(key);
    if (!assembler || assembler !== this.#cut?.assembler) {
      const sampling = this.#receiver.prepare(waveform);
      assembler ??= new DwellAssembler(this.#config, waveform, sampling, this.#antenna.track, {
        count: (name, count) => this.#host.count(name, count),
        dwell: (body) => this.#handOn(body),
      });
      this.#assemblers.set(key, assembler);
    }
    const shorterDb = toDb(resolutionMicroseconds(this.#config.waveform) / resolutionMicroseconds(waveform));
    const noiseGainDb = receiverOf(this.#config).matchesFilterToPulse ? shorterDb : 0;
    this.#cut = {
      waveform,
      assembler,
      dwellSeconds: dwellSecondsOf(waveform),
      noiseGainDb,
      scanRateDegPerSecond: plannedScanRate(this.#config, cut),
      scan,
    };
    return this.#cut;
  }

  #handOn(body: DwellBody): void {
    if (!this.#cut) return;
    const { scan, scanRateDegPerSecond, noiseGainDb } = this.#cut;
    this.#host.dwell({ ...body, scanRateDegPerSecond, noiseGainDb }, scan);
  }

  /** One table for each beam, with the antenna at rest or moving exactly as planned. */
  async #step(cut: Running, paths: Iterable<BeamPath>): Promise<void> {
    const antenna = this.#antenna;
    cut.assembler.start(undefined);
    for (const planned of paths) {
      const path = antenna.aim ? { centre: planned.centre, turn: STILL } : planned;
      if (isPathBlanked(this.#config, path)) {
        await this.#rest(cut);
        const endSeconds = this.#host.clock.nowSeconds() + cut.dwellSeconds;
        await this.#until(cut, () => this.#host.clock.nowSeconds() >= endSeconds);
        this.#host.count("blankedDwells");
        continue;
      }
      if (antenna.aim && this.#aimed !== JSON.stringify(path)) {
        await this.#rest(cut);
        await this.#until(cut, await antenna.aim(path.centre));
        this.#aimed = JSON.stringify(path);
      }
      await this.#until(cut, () => this.#hasRoom(cut));
      if (!this.#isEnabled) await this.#awaitAngles(cut);
      await this.#fire(cut, antenna.track ? undefined : path, antenna.lossDb?.(path.centre) ?? 0, false);
    }
    await this.#drain(cut);
  }

  /** Pulses without a break while the antenna turns, and a dwell around each angle of the grid. */
  async #sweep(cut: Running, grid: AngleGrid): Promise<void> {
    this.#aimed = "";
    let wasBlanked = false;
    for (const leg of this.#antenna.legs?.(grid.arc) ?? [])
      wasBlanked = (await this.#runLeg(cut, grid, leg)) || wasBlanked;
    this.#host.count(wasBlanked ? "blankedDwells" : "lostDwells", grid.cellsLeft);
  }

  /** Returns whether a blanked sector was met. */
  async #runLeg(cut: Running, grid: AngleGrid, leg: Leg): Promise<boolean> {
    const { assembler } = cut;
    await this.#rest(cut);
    await this.#until(cut, leg.approach());
    assembler.start(grid);
    let wasBlanked = false;
    const isDone = leg.run();
    while (assembler.needsTable || (grid.cellsLeft > 0 && !isDone())) {
      if (!this.#hasRoom(cut)) {
        await this.#look(cut);
      } else if (this.#mayReachBlanking((this.#receiver.tables.length + 1) * cut.dwellSeconds, grid)) {
        wasBlanked = true;
        await this.#rest(cut);
        assembler.rest();
        if (isDone()) break;
        await this.#look(cut);
      } else {
        await this.#fire(cut, undefined, 0, true);
      }
    }
    await this.#rest(cut);
    this.#host.count(wasBlanked ? "blankedDwells" : "lostDwells", assembler.unfinished);
    assembler.start(undefined);
    return wasBlanked;
  }

  #mayReachBlanking(withinSeconds: number, grid: AngleGrid): boolean {
    const latest = this.#antenna.track?.latest;
    if (!latest) return true;
    const seconds = withinSeconds + this.#host.clock.nowSeconds() - latest.seconds;
    const reachDeg = SPEED_MARGIN * this.#config.antenna.speed_deg_per_s * seconds;
    return isBlanked(this.#config, latest, { ...STILL, [grid.arc.axis]: reachDeg });
  }

  #hasRoom({ dwellSeconds }: Running): boolean {
    const { tables, mostTables } = this.#receiver;
    return tables.length < Math.min(1 + Math.ceil(AHEAD_SECONDS / dwellSeconds), mostTables);
  }

  /** In a sweep, the patterns of spacing and phase run on from table to table. */
  async #fire(cut: Running, path: BeamPath | undefined, lossDb: number, runsOn: boolean): Promise<void> {
    await this.#enable(true);
    this.#host.check();
    const { assembler, waveform } = cut;
    const frames = assembler.dwellFrames;
    const firstSerial = assembler.claimTable();
    const pulses = plannedPulses(
      waveformOfDwell(waveform, firstSerial / frames),
      runsOn ? (firstSerial * waveform.pulses) / frames : 0,
    );
    this.#receiver.fire({ firstSerial, frames, ...pulses, path, lossDb });
  }

  async #enable(isOn: boolean): Promise<void> {
    if (isOn !== this.#isEnabled) await this.#host.enable(isOn);
    this.#isEnabled = isOn;
  }

  #drain(cut: Running): Promise<void> {
    return this.#until(cut, () => cut.assembler.isDrained);
  }

  /** Lets the pulses under way finish, and turns the transmitter off. */
  async #rest(cut: Running): Promise<void> {
    await this.#until(cut, () => this.#receiver.tables.length === 0);
    await this.#enable(false);
    await this.#drain(cut);
  }

  async #until(cut: Running, isDone: IsDone): Promise<void> {
    while (!isDone()) await this.#look(cut);
  }

  /** A beam that was aimed need not be where it was sent, so its angles are read before the first pulse. */
  async #awaitAngles(cut: Running): Promise<void> {
    const [{ track }, { clock }] = [this.#antenna, this.#host];
    if (!track) return;
    const endSeconds = clock.nowSeconds() + track.longestGapSeconds;
    await this.#until(cut, () => track.latest !== undefined || clock.nowSeconds() > endSeconds);
    this.#checkAngles();
  }

  /** Throws unless an antenna that reports its angles is known to be clear of the blanked sectors. */
  #checkAngles(): void {
    const { track } = this.#antenna;
    if (!track) return;
    const { latest } = track;
    if (latest && isBlanked(this.#config, latest, STILL))
      throw new VirgaError("device", "The beam has reached a blanked sector. Check antenna.speed_deg_per_s.");
    if (!latest || this.#host.clock.nowSeconds() - latest.seconds > track.longestGapSeconds)
      throw new VirgaError("device", "The antenna has stopped reporting its angles.");
  }

  /** One round of reading the devices and of watching over them. */
  async #look({ assembler, dwellSeconds }: Running): Promise<void> {
    const { clock } = this.#host;
    this.#host.check();
    this.#antenna.poll?.();
    if (this.#isEnabled) this.#checkAngles();

    const startSeconds = clock.nowSeconds();
    const { goodFrames } = assembler;
    const isExpecting = this.#receiver.tables.length > 0;
    await this.#receiver.receive(assembler);
    assembler.advance();
    if (assembler.goodFrames > goodFrames) this.#silentSeconds = 0;
    else if (isExpecting) this.#silentSeconds += Math.min(clock.nowSeconds() - startSeconds, LONGEST_LOOK_SECONDS);
    const silenceSeconds = this.#config.receiver.silence_s;
    if (this.#silentSeconds < silenceSeconds + dwellSeconds) return;
    const mend = receiverOf(this.#config).silenceKeys ?? "receiver.least_burst_dbfs";
    throw new VirgaError(
      "device",
      `No good pulse has come for ${silenceSeconds} s. Check the transmitter, and ${mend}.`,
    );
  }
}
