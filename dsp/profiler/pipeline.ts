import type { Config } from "../../config/schema/index.ts";
import { type Dwell, durationSeconds, gateRangeM } from "../data/dwell.ts";
import { blankRadial } from "../data/header.ts";
import { EchoClass, GateFlag, type Radial } from "../data/radial.ts";
import type { Kernels } from "../kernels/kernels.ts";
import { dbzPerCn2Of, soundMps, virtualTemperatureK } from "../physics/air.ts";
import { fillDbzOverDbm } from "../physics/calibration.ts";
import { nyquistMps, wavelengthM } from "../physics/propagation.ts";
import { toDb } from "../physics/units.ts";
import { Analyser } from "./analysis.ts";
import { type ChosenEcho, chooseInDwell } from "./dwell-choice.ts";
import { type Echo, type Findings, pack } from "./echoes.ts";
import { isBirdlike, isGround, levelDbOf, mayBeGround, SURELY_ECHO } from "./evidence.ts";
import { GroundFilter } from "./ground.ts";
import { type Integrated, Integrator, LEAST_SAMPLES, pulsesPerSample } from "./integration.ts";
import { around } from "./matched-filter.ts";
import { Overhead } from "./overhead.ts";
import { canHearSound, soundSpeedsMps } from "./rass.ts";

const VERTICAL_DEG = 1;
/** Sums pass almost nothing near twice the Nyquist velocity, and what they lose there is not made good. */
const LEAST_PASSED = 0.05;
const FIELDS = ["DBZH", "SNRH", "VRADH", "WRADH", "HCLASS", "VRAIN", "CN2"] as const;

/** Why a gate with these echoes has none chosen. */
function flagsOf(echoes: Echo[]): number {
  const real = echoes.filter(({ significance }) => significance >= SURELY_ECHO);
  if (real.length === 0) return GateFlag.noise;
  if (real.some((echo) => isGround(echo, echoes))) return GateFlag.clutter;
  return GateFlag.incoherent | (real.some((echo) => isBirdlike(echo, echoes)) ? GateFlag.nonWeather : 0);
}

/** The echo's reflectivity, with each bin given back what the sums took at its unfolded velocity. */
function unfoldedDbz(
  echo: ChosenEcho,
  spectrum: Float32Array,
  { binMps, noiseDbz }: Omit<Findings, "echoes">,
  sums: Integrated,
): number {
  const points = spectrum.length;
  const [from, to] = [echo.fromMps, echo.toMps].map((mps) =>
    Math.round((mps + echo.unfoldedMps - echo.velocityMps) / binMps),
  );
  let [heard, sent] = [0, 0];
  for (let bin = from; bin <= to; bin++) {
    const power = Math.max(spectrum[around(bin + points / 2, points)] - 1, 0);
    heard += power;
    sent += power / Math.max(sums.echoGain(bin / points) / sums.noiseGain(bin / points), LEAST_PASSED);
  }
  return echo.snrDb + noiseDbz[echo.gate] + toDb(sent / heard || 1);
}

/** A wind profiler's dwells in, and the moments of their spectra out. */
export class ProfilerPipeline {
  onNotice: (message: string) => void = () => {};
  readonly #config: Config;
  readonly #wavelengthM: number;
  readonly #integrator: Integrator;
  readonly #ground: GroundFilter;
  readonly #analyser: Analyser;
  readonly #overhead = new Overhead();

  constructor(config: Config, kernels: Kernels) {
    this.#config = config;
    this.#wavelengthM = wavelengthM(config.radar.frequency_mhz);
    this.#integrator = new Integrator(kernels);
    this.#ground = new GroundFilter(kernels);
    this.#analyser = new Analyser(config, kernels);
  }

  forget(): void {
    this.#overhead.forget();
    this.#analyser.forget();
  }

  process(dwell: Dwell): Radial {
    const { profiler, radar } = this.#config;
    const prtSeconds = durationSeconds(dwell) / dwell.pulses;
    const step = pulsesPerSample(this.#config, prtSeconds, dwell.pulseCode?.period ?? 1);
    const isVertical = dwell.elevationDeg.every((deg) => Math.abs(deg - 90) < VERTICAL_DEG);
    const hasSound = profiler.rass.enabled && isVertical && !dwell.pulseCode;
    const integrated = this.#integrator.integrate(dwell, step, hasSound ? 0 : undefined);
    const { radial, fields } = blankRadial(dwell, [...FIELDS, ...(profiler.rass.enabled ? (["TV"] as const) : [])]);
    radial.nyquistMps = nyquistMps(this.#wavelengthM, integrated.stepSeconds);
    if (integrated.length < LEAST_SAMPLES) {
      this.onNotice(
        `A dwell gives under ${LEAST_SAMPLES} samples, so it has no spectrum. Lower profiler.coherent_integration.`,
      );
      radial.flags.fill(GateFlag.incoherent);
      return radial;
    }
    const dbzOverDbm = new Float32Array(radial.gates);
    fillDbzOverDbm(this.#config, radial, radial.elevationDeg, radial.resolutionSeconds, dbzOverDbm);
    const dbzOverPower = dbzOverDbm.map((db) => db + 2 * toDb(dwell.sampleScale) + (dwell.lossDb ?? 0));
    const beam = { azimuthDeg: radial.azimuthDeg, elevationDeg: radial.elevationDeg };
    const grounds = this.#ground.filter(integrated, profiler.clutter_width_mps / (2 * radial.nyquistMps));
    const { echoes, spectra, pulseNoise, findings } = this.#analyser.analyse(integrated, grounds, dbzOverPower, beam);
    const dbzPerCn2 = dbzPerCn2Of(radar);

    const chosen = chooseInDwell(echoes, radial, dbzPerCn2, this.#overhead);
    if (isVertical) {
      const { timeUnixSeconds, gates, firstGateM, gateSpacingM } = radial;
      const found = chosen.map((own, gate) =>
        Object.values(own).map((echo) => ({
          levelDb: levelDbOf(echo, gateRangeM(radial, gate)),
          velocityMps: echo.unfoldedMps,
        })),
      );
      this.#overhead.add({ timeUnixSeconds, gates, firstGateM, gateSpacingM, echoes: found });
    }
    chosen.forEach(({ air, precipitation }, gate) => {
      const [echo, brightest] = [air ?? precipitation, precipitation ?? air];
      if (Number.isNaN(dbzOverDbm[gate] + spectra[gate][0])) radial.flags[gate] |= GateFlag.uncalibrated;
      if (integrated.clipped[gate]) radial.flags[gate] |= GateFlag.saturated;
      else if (!echo) radial.flags[gate] |= flagsOf(echoes[gate]);
      if (radial.flags[gate] & GateFlag.nonWeather) fields.HCLASS[gate] = EchoClass.nonWeather;
      if (!echo || !brightest) return;
      const dbzOf = (own: ChosenEcho) => unfoldedDbz(own, spectra[gate], findings, integrated);
      fields.DBZH[gate] = dbzOf(brightest);
      fields.SNRH[gate] = echo.snrDb;
      fields.VRADH[gate] = echo.velocityMps;
      fields.WRADH[gate] = echo.widthMps;
      fields.HCLASS[gate] = air ? EchoClass.clearAir : EchoClass.rain;
      fields.VRAIN[gate] = precipitation?.velocityMps ?? Number.NaN;
      if (air?.isSure && !mayBeGround(air)) fields.CN2[gate] = (dbzOf(air) - dbzPerCn2) / 10;
    });
    if (hasSound) this.#findTemperature(dwell, fields);
    const noiseDbm = toDb(pulseNoise * dwell.sampleScale ** 2);
    return {
      ...radial,
      noiseDbm: [Number.isFinite(noiseDbm) ? noiseDbm : null],
      isNoiseMeasured: true,
      spectra,
      findings: { ...findings, echoes: pack(echoes.flat()) },
    };
  }

  /** The air carries the sound, so its own speed is taken off. */
  #findTemperature(dwell: Dwell, { VRADH, HCLASS, TV }: Record<"VRADH" | "HCLASS" | "TV", Float32Array>): void {
    const expectedMps = soundMps(this.#config.profiler.rass.expected_k);
    if (!canHearSound(dwell, this.#wavelengthM, expectedMps)) {
      this.onNotice(
        "At this PRT the sound's echo folds onto the air's, so there is no temperature. Use a shorter one.",
      );
      return;
    }
    soundSpeedsMps(dwell, this.#wavelengthM, expectedMps, this.#integrator, this.#analyser).forEach((mps, gate) => {
      if (HCLASS[gate] === EchoClass.clearAir) TV[gate] = virtualTemperatureK(mps - VRADH[gate]);
    });
  }
}
