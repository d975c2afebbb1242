import type { Config } from "../../../config/schema/index.ts";
import type { WaveformConfig } from "../../../config/schema/scan.ts";
import { type Dwell, eclipsedGatesOf, gateRangeM, type Samples } from "../../../dsp/data/dwell.ts";
import { soundMps } from "../../../dsp/physics/air.ts";
import { wavelengthM } from "../../../dsp/physics/propagation.ts";
import { rainFallMps } from "../../../dsp/physics/rain.ts";
import { fromDb, toDb } from "../../../dsp/physics/units.ts";
import { pulsesPerSample } from "../../../dsp/profiler/integration.ts";
import { codeSetOf } from "../../../dsp/waveforms/code-sets.ts";
import type { Sampling } from "../../receiver/receiver.ts";
import { type DwellRequest, plannedTrain } from "../../receiver/source.ts";
import { Adc, gateKeyOf } from "../adc.ts";
import { Carriers } from "../air/carriers.ts";
import { Clutter } from "../air/clutter.ts";
import { Eddies } from "../air/eddies.ts";
import { Migration } from "../air/migration.ts";
import { Showers } from "../air/showers.ts";
import { type AirTruth, blankAirTruth, noteClutter, notePrecipitation } from "../air/truth.ts";
import { addGaussian, type Echoes, isSameBeam, type View, viewOf } from "../air/view.ts";
import type { PulseTimes } from "../echo.ts";
import { blankDwell, type Model, type Simulated, samplingOf, turnBySent } from "../model.ts";
import { hash, uniform } from "../random.ts";
import { groundWidthMps } from "../scatterers.ts";
import { airDbzAt, noiseDbzAt, radialWindAt, windAt } from "../scenes/air.ts";
import { Content } from "../scenes/scene.ts";

const LAPSE_K_PER_M = 0.0065;
const RAIN_WIDTH_MPS = 1.2;
const SOUND = { snrDb: 15, widthMps: 0.15 };
const WINGBEAT_HZ = 6;

/** A wind profiler under `simulator.air`, pulse by pulse and chip by chip. */
export class ProfilerSimulator implements Model {
  readonly #config: Config;
  readonly #epochUnixSeconds: number;
  readonly #adc: Adc;
  readonly #wavelengthM: number;
  readonly #eddies: Eddies;
  readonly #echoes: Echoes[];
  readonly #carriers: Carriers;
  #samples: Samples | undefined;
  /** The voltages that are heard in a gate, and then those of the gates that the pulse is passing. */
  #series: Float64Array[] = [];

  constructor(config: Config, epochUnixSeconds: number) {
    this.#config = config;
    this.#epochUnixSeconds = epochUnixSeconds;
    this.#adc = new Adc(config);
    this.#wavelengthM = wavelengthM(config.radar.frequency_mhz);
    this.#eddies = new Eddies(config);
    this.#echoes = [new Showers(config), new Clutter(config), new Migration(config)];
    this.#carriers = new Carriers(config);
  }

  samplingOf(waveform: WaveformConfig): Sampling {
    return samplingOf(this.#config, this.#adc, waveform);
  }

  observe(
    request: DwellRequest,
    startSeconds: number,
    train = plannedTrain(request, this.#epochUnixSeconds + startSeconds),
  ): Simulated {
    const dwell = blankDwell(this.samplingOf(request.waveform), request, train, this.#samples);
    const codes = dwell.pulseCode ? codeSetOf(dwell.pulseCode) : [[1]];
    const chips = codes[0].length;
    if (this.#series.length !== chips + 1 || this.#series[0].length !== 4 * dwell.pulses)
      this.#series = Array.from({ length: chips + 1 }, () => new Float64Array(4 * dwell.pulses));
    this.#samples = dwell.samples;
    const [heard, ...passing] = this.#series;
    const [view, truth] = [viewOf(this.#config, dwell, startSeconds), blankAirTruth(request.waveform.gates)];
    const { times } = view;
    for (const kind of [...this.#echoes, this.#carriers]) kind.look(view);
    const eclipsed = dwell.pulseCode ? eclipsedGatesOf(dwell, chips) : 0;
    const { interference_mps: toneMps } = this.#config.simulator.air;
    this.#adc.sample(dwell, () => {
      for (let gate = 1 - chips; gate < dwell.gates; gate++) {
        this.#addEchoes(dwell, view, gate, passing[(gate + chips) % chips].fill(0), truth);
        if (gate < 0) continue;
        heard.fill(0);
        for (let chip = 0; chip < chips && gate >= eclipsed; chip++) {
          const from = passing[(gate - chip + chips) % chips];
          for (let pulse = 0; pulse < dwell.pulses; pulse++) {
            const sign = codes[pulse % codes.length][chip];
            heard[4 * pulse] += sign * from[4 * pulse];
            heard[4 * pulse + 1] += sign * from[4 * pulse + 1];
          }
        }
        turnBySent(heard, train.phaseRad);
        if (toneMps !== null) this.#addTone(heard, times, toneMps, 2 * gate, () => Math.sqrt(0.1 * this.#adc.noise[0]));
        this.#carriers.addTo(heard, gate, this.#adc.noise[0], truth);
        this.#adc.digitise(gate, heard, dwell);
      }
    });
    return { dwell, truth };
  }

  #addEchoes(dwell: Dwell, view: View, gate: number, series: Float64Array, truth: AirTruth): void {
    const config = this.#config;
    const { air, clutter, seed } = config.simulator;
    const { beam, times, resolutionSeconds } = view;
    const [rangeM, up] = [gateRangeM(dwell, gate), view.axis[2]];
    if (rangeM <= 0 || air.dead_beams.some((dead) => isSameBeam(beam, dead))) return;
    const heightM = rangeM * up;
    const noiseDbz = noiseDbzAt(config, dwell.elevationDeg[0], rangeM, resolutionSeconds) + (dwell.lossDb ?? 0);
    const { chips = 1, period = 1 } = dwell.pulseCode ?? {};
    const summedNoiseDbz = noiseDbz - toDb(chips * pulsesPerSample(config, dwell.prtSeconds[0], period));
    const powerOf = (dbz: number) =>
      (this.#adc.noise[0] / fromDb(config.simulator.noise_error_db)) * fromDb(dbz - noiseDbz);
    // Each beam lights other air.
    const key = hash(gateKeyOf(seed, gate), Math.round(1e4 * beam.elevationDeg + beam.azimuthDeg));
    const add = (kind: number, dbz: number, velocityMps: number, widthMps: number) =>
      addGaussian({ key: hash(key, kind), power: powerOf(dbz), velocityMps, widthMps }, view, series);

    const placeM = view.axis.map((part) => part * rangeM);
    const thermalMps = this.#eddies.upwardMps(placeM, view.middleSeconds);
    const meanDbz = airDbzAt(config, heightM, summedNoiseDbz);
    const dbz = meanDbz + this.#eddies.patchDb(placeM, view.middleSeconds);
    const { velocityMps: meanMps, widthMps } = radialWindAt(config, beam, rangeM, resolutionSeconds);
    const velocityMps = meanMps + up * thermalMps;
    add(0, dbz, velocityMps, widthMps);
    if (!Number.isNaN(dbz)) [truth.DBZH[gate], truth.VRADH[gate], truth.WRADH[gate]] = [dbz, velocityMps, widthMps];
    [truth.U[gate], truth.V[gate]] = windAt(config, heightM);
    [truth.W[gate], truth.SNRH[gate]] = [air.w_mps + thermalMps, dbz - summedNoiseDbz];

    const volume = { gate, key, rangeM, placeM, summedNoiseDbz, powerOf, velocityMps, widthMps };
    for (const kind of this.#echoes) kind.addTo(series, view, volume, truth);
    if (air.clutter_db !== null && rangeM <= air.clutter_range_m) {
      add(1, meanDbz + air.clutter_db, 0, groundWidthMps(clutter));
      noteClutter(truth, volume, Content.ground, meanDbz + air.clutter_db);
    }
    if (air.rain_dbz !== null && heightM <= air.top_m) {
      const rainMps = velocityMps - up * rainFallMps(fromDb(air.rain_dbz));
      add(2, air.rain_dbz, rainMps, Math.hypot(widthMps, RAIN_WIDTH_MPS));
      notePrecipitation(truth, volume, Content.rain, air.rain_dbz, rainMps);
    }
    if (config.profiler.rass.enabled && !dwell.pulseCode && up > 0.999 && heightM <= air.sound_top_m)
      add(
        3,
        summedNoiseDbz + SOUND.snrDb,
        soundMps(air.temperature_k - LAPSE_K_PER_M * heightM) + air.w_mps + thermalMps,
        SOUND.widthMps,
      );

    const dwellSeconds = times.offsetSeconds[dwell.pulses - 1];
    for (const [index, bird] of air.birds.entries()) {
      const place = Math.round((rangeM - bird.range_m) / dwell.gateSpacingM);
      if (!isSameBeam(beam, bird) || place < 0 || place >= bird.gates) continue;
      const size = Math.sqrt(powerOf((Number.isNaN(dbz) ? summedNoiseDbz : dbz) + bird.over_echo_db));
      const fromSeconds =
        (1 - bird.share) * dwellSeconds * uniform(hash(seed, index), Math.round(1e3 * times.startSeconds));
      this.#addTone(series, times, bird.velocity_mps, gate, (seconds) => {
        const along = (seconds - fromSeconds) / (bird.share * dwellSeconds);
        const beat = 1 + 0.3 * Math.sin(2 * Math.PI * WINGBEAT_HZ * seconds);
        return along > 0 && along < 1 ? size * beat * Math.sin(Math.PI * along) ** 2 : 0;
      });
    }
  }

  #addTone(
    series: Float64Array,
    times: PulseTimes,
    mps: number,
    startRad: number,
    sizeAt: (seconds: number) => number,
  ): void {
    times.offsetSeconds.forEach((seconds, pulse) => {
      const rad = startRad - (4 * Math.PI * mps * (times.startSeconds + seconds)) / this.#wavelengthM;
      const size = sizeAt(seconds);
      series[4 * pulse] += size * Math.cos(rad);
      series[4 * pulse + 1] += size * Math.sin(rad);
    });
  }
}
