// Beside an SDR, the enable line is all that stops the transmitter.
import fs from "node:fs";
import { expect, test } from "vitest";
import { replaceBuiltins } from "../support/builtins.ts";
import { boardConfig, startRig } from "../support/rig.ts";
import { scratchFolder } from "../support/scratch.ts";
import { asInt16, radarStream } from "../support/stream.ts";

const RATE_HZ = 200_000;
const [BLOCK_PULSES, BLOCK_SECONDS] = [10, 0.005];
const SYSFS = "/sys/bus/iio/devices";

const blockOf = (more) =>
  Buffer.from(
    asInt16(radarStream({ pulses: BLOCK_PULSES, spacings: [100], width: 1, lead: 0, rateHz: RATE_HZ, ...more })).buffer,
  );
const [PULSES, SILENCE] = [blockOf({}), blockOf({ leakage: 0, targets: [] })];

/** An SDR of one channel, whose files are in a scratch folder, beside a magnetron that obeys the enable line. */
async function sdrRig() {
  const rig = startRig(
    boardConfig({
      radar: { polarization: "single" },
      receiver: {
        type: "iio",
        full_scale_dbm: -40,
        silence_s: 0.2,
        iio: { device: "sdr", sample_rate_hz: RATE_HZ, buffer_s: 0.1 },
      },
      waveform: { pulse_width_us: 5, first_gate_m: 750, gate_spacing_m: 750, gates: 30 },
    }),
  );
  const root = scratchFolder();
  const pathOf = (attribute) => `${root}/iio:device0/${attribute}`;
  const files = { name: "sdr", "buffer/enable": 0, "buffer/length": 0, sampling_frequency: RATE_HZ, node: "" };
  for (const index of [0, 1])
    for (const [suffix, value] of Object.entries({ en: 0, index, type: "le:s16/16>>0" }))
      files[`scan_elements/in_voltage${index}_${suffix}`] = value;
  for (const folder of ["buffer", "scan_elements"]) fs.mkdirSync(pathOf(folder), { recursive: true });
  for (const [name, value] of Object.entries(files)) fs.writeFileSync(pathOf(name), String(value));

  const sdr = { pathOf, streamedSeconds: rig.clock.seconds, isTransmitterDead: false, errorCode: "" };
  const real = { ...fs };
  let descriptor = -1;
  const redirected = ["existsSync", "readdirSync", "readFileSync", "writeFileSync"].map((name) => [
    name,
    (path, ...rest) => real[name](typeof path === "string" ? path.replace(SYSFS, root) : path, ...rest),
  ]);
  await replaceBuiltins("node:fs", {
    ...Object.fromEntries(redirected),
    openSync(path, ...rest) {
      if (path !== "/dev/iio:device0") return real.openSync(path, ...rest);
      descriptor = real.openSync(pathOf("node"), "r");
      return descriptor;
    },
    closeSync(closed) {
      if (closed === descriptor) descriptor = -1;
      real.closeSync(closed);
    },
    readSync(from, into, at, ...rest) {
      if (from !== descriptor) return real.readSync(from, into, at, ...rest);
      const code = sdr.errorCode || (rig.clock.seconds < sdr.streamedSeconds + BLOCK_SECONDS && "EAGAIN");
      if (code) throw Object.assign(new Error(code), { code });
      let bytes = 0;
      for (; sdr.streamedSeconds + BLOCK_SECONDS <= rig.clock.seconds; sdr.streamedSeconds += BLOCK_SECONDS)
        bytes += (rig.isEnabled && !sdr.isTransmitterDead ? PULSES : SILENCE).copy(into, at + bytes);
      return bytes;
    },
  });
  return Object.assign(rig, { sdr });
}

test.each([
  ["the transmitter dies", ({ sdr }) => Object.assign(sdr, { isTransmitterDead: true }), /No good pulse/, 0.25],
  ["the SDR is unplugged", ({ sdr }) => Object.assign(sdr, { errorCode: "ENODEV" }), /Cannot read .dev.iio/, 0.01],
  ["the host stalls past the buffer", ({ clock }) => (clock.seconds += 0.15), /dropped samples/, 0.01],
  ["samples are lost on the way", ({ sdr }) => (sdr.streamedSeconds += 0.05), /dropped samples/, 0.12],
])("the enable line and the stream go off when %s", async (_, spoil, message, withinSeconds) => {
  const rig = await sdrRig();
  await rig.at(1000.2, () => spoil(rig)).runFor(0.44);
  expect([rig.faults()[0], rig.radials.length > 3]).toEqual([expect.stringMatching(message), true]);
  const [{ seconds: faultSeconds }] = rig.told.filter(({ kind }) => kind === "fault");
  expect(rig.enabledSeconds.findLast((seconds) => seconds < faultSeconds + 0.2)).toBeLessThan(1000.2 + withinSeconds);
  expect(fs.readFileSync(rig.sdr.pathOf("buffer/enable"), "utf8")).toBe("0");
});

test("an SDR at another rate than the config's never has the transmitter enabled", async () => {
  const rig = await sdrRig();
  fs.writeFileSync(rig.sdr.pathOf("sampling_frequency"), "300000");
  await rig.runFor(0.1);
  expect([rig.faults(), rig.enabledSeconds]).toEqual([[expect.stringMatching(/samples at 300000 Hz, not/)], []]);
});
