import { execFileSync } from "node:child_process";
import { constants, openSync } from "node:fs";
import { Socket } from "node:net";
import { constants as system } from "node:os";
import { expect, onTestFinished, test } from "vitest";
import { until } from "../support/cli.ts";
import { asInt16, radarStream } from "../support/stream.ts";
import { every, startSite } from "./hardware.ts";

const RATE_HZ = 200_000;
const DEVICE = "/sys/bus/iio/devices/iio:device1";
const PHY = "/sys/bus/iio/devices/iio:device0";
const BLOCK_PULSES = 20;

/** An AD9361 beside a magnetron that runs while GPIO 17 is high. */
function plugSdr(kernel) {
  const files = {
    name: "cf-ad9361-lpc",
    "buffer/enable": 0,
    "buffer/length": 2,
    in_voltage_sampling_frequency: 30_720_000,
  };
  for (const [index, name] of ["voltage0", "voltage1", "voltage2", "voltage3", "timestamp"].entries()) {
    const type = index < 4 ? "le:S12/16>>0" : "le:s64/64>>0";
    for (const [suffix, value] of Object.entries({ en: 1, index, type }))
      files[`scan_elements/in_${name}_${suffix}`] = value;
  }
  for (const [name, value] of Object.entries(files)) kernel.put(`${DEVICE}/${name}`, value);
  kernel.put(`${PHY}/name`, "ad9361-phy");
  kernel.put(`${PHY}/in_voltage_sampling_frequency`, 30_720_000);
  kernel.onAttribute = (path, text) => {
    if (path.startsWith(PHY)) kernel.put(`${DEVICE}/in_voltage_sampling_frequency`, text);
    return /_en$|length$/.test(path) && kernel.read(`${DEVICE}/buffer/enable`) === "1" ? system.errno.EBUSY : 0;
  };

  execFileSync("mkfifo", [`${kernel.root}/dev/iio:device1`]);
  const pipe = new Socket({ fd: openSync(`${kernel.root}/dev/iio:device1`, constants.O_RDWR), readable: false });
  onTestFinished(() => pipe.destroy());
  const sdr = { dropScans: 0, skipBlocks: 0, isTransmitterDead: false };
  const startMs = performance.now();
  let pulses = 0;
  every(5, () => {
    for (; pulses + BLOCK_PULSES <= 2 * (performance.now() - startMs); pulses += BLOCK_PULSES) {
      if (kernel.read(`${DEVICE}/buffer/enable`) !== "1" || sdr.skipBlocks-- > 0) continue;
      const off = kernel.output(17) === 1 && !sdr.isTransmitterDead ? {} : { leakage: 0, targets: [] };
      const block = radarStream({
        pulses: BLOCK_PULSES,
        spacings: [100],
        width: 1,
        lead: 0,
        channels: 2,
        rateHz: RATE_HZ,
        firstPulse: pulses,
        ...off,
      });
      pipe.write(Buffer.from(asInt16(block, 12).buffer).subarray(0, 2 * block.length - 8 * sdr.dropScans));
      sdr.dropScans = 0;
    }
  });
  return sdr;
}

test("an SDR's stream becomes radials, through dropped samples and a dead transmitter", async () => {
  const attributes = [{ device: "ad9361-phy", name: "in_voltage_sampling_frequency", value: String(RATE_HZ) }];
  const site = await startSite({
    receiver: {
      type: "iio",
      full_scale_dbm: null,
      silence_s: 0.5,
      iio: { sample_rate_hz: RATE_HZ, buffer_s: 1, attributes },
    },
    waveform: { pulse_width_us: 5, first_gate_m: 750, gate_spacing_m: 750, gates: 80 },
    calibration: { noise_h_dbm: -60 },
    processing: { clutter: { filter: "none" } },
    transmitter: { enable_line: 17, max_duty_cycle: 0.02 },
  });
  const { kernel, heard } = site;
  const sdr = plugSdr(kernel);
  const radar = await site.start();
  await site.moreRadials();
  const setUp = kernel.writes
    .filter((write) => write.startsWith(DEVICE))
    .map((write) => write.slice(DEVICE.length + 1));
  expect(setUp.slice(-3)).toEqual(["scan_elements/in_timestamp_en=0", "buffer/length=200000", "buffer/enable=1"]);

  sdr.dropScans = 55;
  await site.event("data-loss", "raised");
  await site.moreRadials();
  const lostBefore = heard.health.at(-1).lost_pulses;
  sdr.isTransmitterDead = true;
  expect((await site.event("device", "raised")).message).toMatch(/No good pulse .*waveform.prt_us and receiver.stream/);
  sdr.isTransmitterDead = false;
  await site.event("device", "cleared");
  await site.moreRadials();
  // Half a second of silence is a thousand pulses.
  expect(heard.health.at(-1).lost_pulses - lostBefore).toBeGreaterThan(900);

  sdr.skipBlocks = 20;
  await site.event("overflow", "raised");
  await site.moreRadials();
  await site.stop(radar);
  await until(() => kernel.read(`${DEVICE}/buffer/enable`) === "0" && kernel.output(17) === 0);

  // A loss of whole PRTs shows only by the clock, so the one radial that spans it has a bad pair of pulses in 63.
  const errorsOf = ({ fields }) => [fields.VRADH[19] - 4, fields.VRADH[59] + 9, fields.ZDR[19] - 3].map(Math.abs);
  const worst = heard.radial.map((radial) => Math.max(...errorsOf(radial))).sort((a, b) => b - a);
  expect(worst[0]).toBeLessThan(0.1);
  expect(worst[1]).toBeLessThan(0.05);
  expect(heard.radial.at(-1)).toMatchObject({ first_gate_m: 749.481, gate_spacing_m: 749.481 });
});
