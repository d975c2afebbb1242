// Each description is held to what its mode or its receiver does. A new one is tested by being registered.
import { describe, expect, test } from "vitest";
import { factsOf } from "../../config/catalogue.ts";
import { gpioLinesOf, spiDevicesOf } from "../../config/devices.ts";
import { createConfig } from "../../config/index.ts";
import { merged, nested, valueAt } from "../../config/loading/layer.ts";
import { MODE_NAMES, MODES, modeNamed } from "../../config/modes/index.ts";
import { PRESET_NAMES } from "../../config/presets.ts";
import { RECEIVERS, receiverNamed } from "../../config/receivers/index.ts";
import { lockFaults } from "../../config/revisions/locks.ts";
import { channelsOf } from "../../config/waveform.ts";
import { driverOf, liveDriverOf } from "../../drivers/receiver/index.ts";
import { Chain } from "../../dsp/chain.ts";
import { selectKernels } from "../../dsp/kernels/select.ts";
import { isRecorded } from "../../dsp/recorded.ts";
import { trialDwells } from "../../runtime/radar/check/trial-dwells.ts";
import { createRings } from "../../runtime/radar/loop/sizes.ts";
import { Channel } from "../../runtime/radar/threads/channel.ts";
import { Ring } from "../../runtime/radar/threads/ring.ts";
import { boardConfig, startRig } from "../support/rig.ts";

/** Each fault as "key problem", or none. */
function refusalsOf(values, preset) {
  try {
    createConfig(values, preset);
    return "";
  } catch (error) {
    return error.faults.map(({ path, problem }) => `${path.join(".")} ${problem}`).join("\n");
  }
}

test("modes keep the numbers that recordings know them by", () => {
  expect(MODE_NAMES.slice(0, 3)).toEqual(["weather", "profiler", "spaced-antenna"]);
});

test("a name from a later release has no description", () => {
  expect([modeNamed("profiler"), receiverNamed("spi")]).toEqual([MODES.profiler, RECEIVERS.spi]);
  for (const name of ["lidar", "constructor", undefined])
    expect([modeNamed(name), receiverNamed(name)]).toEqual([undefined, undefined]);
});

describe.each(MODE_NAMES)("the mode %s", (name) => {
  const mode = MODES[name];
  const preset = PRESET_NAMES.find((each) => createConfig({}, each).mode === name);

  test("has a preset", () => {
    expect(preset).toBeDefined();
  });

  test("is simulated with its channels, and its radials fit the room that it asks for", () => {
    const pulses = Math.min(createConfig({}, preset).waveform.pulses, 4096);
    const config = createConfig({ waveform: { gates: 4, pulses } }, preset);
    const [{ dwell }] = trialDwells(config);
    expect(dwell.channels).toBe(channelsOf(config));
    const [radial] = new Chain(config, selectKernels("auto").kernels).process(dwell);
    expect(Object.values(radial.fields).some((field) => field.some(Number.isFinite))).toBe(true);

    const bytesOf = (item) => {
      const channel = new Channel(Ring.holding(1, 1 << 20));
      channel.send(item);
      return channel.ring.peek().length;
    };
    const { spectra, crossBeam, ...plain } = radial;
    const extraBytes = bytesOf(radial) - bytesOf(plain);
    expect(extraBytes).toBeLessThanOrEqual(radial.gates * mode.extraGateBytes(config));
    expect(extraBytes > 0).toBe(mode.extraGateBytes(config) > 0);
    const { dwellRing, radialRing } = createRings(config);
    expect([new Channel(dwellRing).send({ dwell }), new Channel(radialRing).send({ radial })]).toEqual([true, true]);
  });

  test.each([
    ["isPolarimetric", true, { radar: { polarization: "dual" } }, "radar.polarization must be single"],
    ["takesTwoBeams", true, { multiplex: { separation_deg: 45 } }, "multiplex.separation_deg needs mode: weather"],
    ["takesStagger", true, { waveform: { prt_us: [500, 750] } }, "waveform.prt_us must be steady"],
    ["takesSingleCodes", true, { waveform: { pulse_code: "chirp" } }, "single code, which needs mode: weather"],
    ["takesCodeSets", true, { waveform: { pulse_code: "spano-4" } }, "set of codes, which needs mode: profiler"],
    ["stares", false, { scan: { cuts: [{ type: "ppi", elevation_deg: 1 }] } }, "must be fixed or beam-list"],
  ])("is refused by %s what it cannot do, and nothing that it can", (capability, allowing, values, refusal) => {
    expect(refusalsOf(values, preset).includes(refusal)).toBe(mode[capability] !== allowing);
  });
});

describe.each(Object.keys(RECEIVERS))("the receiver %s", (type) => {
  const receiver = RECEIVERS[type];
  const values = { receiver: { type, replay: { file: "storm.iwrf" } } };
  const config = createConfig(values);

  test("is live in every layer or in none", () => {
    expect(isRecorded(config)).toBe(!receiver.isLive);
    expect("open" in driverOf(config)).toBe(receiver.isLive);
  });

  test("locks a device if it drives a transmitter, and has something for the doctor to check", () => {
    expect(receiver.lockedDevice(config) !== undefined).toBe(receiver.drivesTransmitter);
    expect([...driverOf(config).checks(config)].length).toBeGreaterThan(0);
  });

  test("gives each value under the key that sets it", () => {
    const keyed = [receiver.coherentSums?.(config), receiver.dataReadyLine?.(config)];
    const given = [...keyed.filter(Boolean), ...(receiver.spiDevices?.(config) ?? [])];
    expect(given.map(([key]) => [key, valueAt(config, key.split("."))])).toEqual(given);
  });

  test("cannot have its locked keys pushed", () => {
    const keys = Object.values(receiver.lockedKeys ?? {}).flat();
    const isLocked = (path) => [...lockFaults(config, merged(config, nested(path, "other")))].length > 0;
    expect(keys.filter((key) => factsOf(key.split(".")) && isLocked(key.split(".")))).toEqual(keys);
  });

  test("needs an enable line for an interlock, unless it stops the pulses itself", () => {
    const refusals = refusalsOf({ ...values, transmitter: { interlock_line: 4 } });
    expect(refusals.includes("transmitter.enable_line must be set")).toBe(!receiver.stopsPulses);
  });
});

test("only the board and the SDR drive a transmitter, and only the SDR cannot stop its own", () => {
  const { simulator, replay, spi, iio } = RECEIVERS;
  expect([simulator, replay, spi, iio].map((each) => each.drivesTransmitter)).toEqual([false, false, true, true]);
  expect([spi.stopsPulses, iio.stopsPulses]).toEqual([true, false]);
});

test("the board's line and node are claimed only while it is the receiver", () => {
  const claimed = (type) => {
    const config = createConfig({ receiver: { type, spi: { data_ready_line: 25 } } });
    return [...gpioLinesOf(config), ...spiDevicesOf(config)];
  };
  expect(claimed("spi")).toEqual([
    ["receiver.spi.data_ready_line", 25],
    ["receiver.spi.device", "/dev/spidev0.0"],
  ]);
  expect(claimed("iio")).toEqual([]);
});

test("spaced antennas are refused a receiver of two channels, and told which has more", () => {
  expect(refusalsOf({ receiver: { type: "iio" } }, "spaced-antenna")).toBe(
    "mode needs three channels or more: use an spi receiver",
  );
  expect(refusalsOf({ receiver: { type: "spi" } }, "spaced-antenna")).toBe("");
});

test("samples are of the kind that the description says", async () => {
  for (const bits of [16, 24]) {
    const config = createConfig({ simulator: { adc_bits: bits, scene: "uniform" } });
    const opened = await liveDriverOf(config).open(config, { clock: { nowSeconds: () => 0 } }, () => undefined);
    expect(opened.prepare(config.waveform).holdsFloats).toBe(RECEIVERS.simulator.holdsFloats(config));
  }
  const { dwells } = await startRig(boardConfig()).runFor(0.2);
  expect(dwells[0].samples instanceof Float32Array).toBe(RECEIVERS.spi.holdsFloats(boardConfig()));
});
