import { expect, test } from "vitest";
import { echo, filter, trial } from "../../../accuracy/trial.ts";
import { virgaInProcess } from "../../../support/commands.ts";
import { check } from "../../../support/feasible.ts";
import { fixTimingsAt } from "../../../support/stopwatch.ts";

const SPI = "x-band-spi";
const IIO = ["receiver.type=iio", "waveform.gate_spacing_m=249.8"];
const ARRAY = ["antenna.type=electronic", "phase_shifter.type=adar1000"];

test("the figures are those of the textbook", () => {
  const cuts = "scan.cuts=[{type: sector, elevation_deg: 1, from_azimuth_deg: 350, to_azimuth_deg: 20, step_deg: 2}]";
  const waveform = "waveform={prt_us: 1000, pulses: 50, pulse_width_us: 1, gates: 100}";
  const figures = check(SPI, cuts, waveform, "radar.frequency_mhz=2997.92458", "antenna.type=rotctld");
  const near = (value) => expect.closeTo(value, 3);
  expect(figures.cuts[0]).toMatchObject({
    radials: 15,
    duration_s: near(5),
    dwell_ms: near(50),
    unambiguous_range_km: near(149.896),
    range_resolution_m: near(149.896),
    last_gate_km: 25,
    nyquist_mps: near(25),
    velocity_resolution_mps: near(1),
    duty_cycle: expect.closeTo(0.001, 9),
    link_mb_per_s: near(0.832),
    link_share: near(0.832 / 2.8),
  });
});

test.each([
  [["waveform.pulse_width_us=12"], /pulse_width_us is over transmitter.max_pulse_width_us: use at most 10/],
  [["transmitter.max_duty_cycle=0.001"], /duty cycle of 0.333%, over .* of 0.1%: use at most 0.5, or a longer prt_us/],
  [["scan.cuts.0.waveform.pulse_width_us=6"], /scan.cuts.0.waveform.pulse_width_us makes a duty cycle of 1.2%/],
  [["waveform.gates=250"], /needs 4.06 MB\/s of an SPI link that carries 2.80: use at most 164 gates/],
  [["waveform={prt_us: [8, 5000], pulse_width_us: 9, gates: 1}"], /is not shorter than the shortest PRT/],
  [["receiver.type=simulator", "simulator.adc_bits=12"], /noise under one step of the ADC: lower it by 20 dB/],
  [["waveform.prt_us=[500, 530]"], /cannot be unfolded: use two PRTs in a ratio/],
  [["waveform.prt_us=[500, 625]", "processing.clutter.filter=gmap"], /a stagger that gmap cannot filter/],
  [["waveform.stagger=radials"], /prt_us must list two PRTs/],
  [["waveform.pulse_code=barker-13"], /as long as 13 gates for a barker-13 pulse: use 21.682/],
  [[...IIO, "receiver.iio.sample_rate_hz=6e7", "loop.budget_share=0.02"], /makes cutting the stream take/],
  [["receiver.spi.coherent_sums=5"], /pulses must be 4 or more whole times/],
  [["receiver.spi.coherent_sums=2", "waveform.phase_code=random"], /must be steady, with no phase_code/],
  [["scan.cuts=[{type: ppi, elevation_deg: 1}]"], /scan.cuts.0 would move a fixed antenna/],
  [["antenna.type=ssi"], /antenna.ssi.azimuth.device must name the encoder/],
  [["antenna={type: ssi, ssi: {azimuth: {device: /dev/spidev1.0}}}"], /needs an antenna that Virga can point/],
  [["antenna={type: ssi, ssi: {azimuth: {device: /dev/spidev0.0}}}"], /which receiver.spi.device has already/],
  [
    ["antenna={type: rotctld, speed_deg_per_s: 60}", "scan.cuts=[{type: ppi, elevation_deg: 1}]"],
    /turns 1.92°: use at most 33 pulses/,
  ],
  [["antenna.type=electronic"], /phase_shifter.type must name the part/],
  [["phase_shifter.type=adar1000"], /would steer nothing/],
  [[...ARRAY], /outside the plane that one row or column can steer in/],
  [[...ARRAY, "antenna.array.azimuth_deg=70"], /over 60° from the array's boresight/],
  [[...ARRAY, "antenna.array={azimuth_deg: 40, rows: 2, column_spacing_m: 0.025}"], /grating lobe/],
  [[...ARRAY, "antenna.array.rows=3"], /serves 16 elements/],
  [[...ARRAY, "antenna.array.corrections_deg=[1, 2]"], /has 2 items, but there are 8 elements/],
  [
    ["transmitter={enable_line: 4, interlock_line: 4}"],
    /interlock_line is 4, which transmitter.enable_line has already/,
  ],
  [["transmitter.blanked_sectors=[{from_azimuth_deg: 0, to_azimuth_deg: 360}]"], /covers every beam/],
  [[...IIO, "transmitter.interlock_line=4"], /enable_line must be set/],
  [[...IIO, "waveform.gate_spacing_m=120"], /not a whole number of samples at 3000000 Hz: use 99.931/],
  [[...IIO, "waveform.phase_code=sz-8-64"], /cannot be commanded with iio/],
])("%j is refused, with what to change", (set, message) => {
  expect(() => check(SPI, ...set)).toThrow(message);
});

test("the mend for an overloaded link is enough", () => {
  expect(check(SPI, "waveform.gates=164").cuts[0].link_share).toBeGreaterThan(0.95);
});

test("config check prints each cut's figures", async () => {
  fixTimingsAt(10);
  expect((await virgaInProcess("config", "check")).stdout).toMatch(
    /Unambiguous range +km +74.95 +74.95[\s\S]*Volume time: 23.04 s/,
  );
});

test("the least echo, the beam's height and the errors are those that the radar then shows", async () => {
  const [{ ranges, errors }] = check("x-band", "calibration.gas_db_per_km=0").cuts;
  // 82.2 dB of constant, −108 dBm of noise, a threshold of 0 dB, and 20 log₁₀ 30.
  expect(ranges[3]).toMatchObject({
    range_km: 30,
    least_dbz: expect.closeTo(3.7, 1),
    beam_height_m: expect.closeTo(838, 0),
  });
  const rain = await trial(2, filter("none"), echo({ snr_db: 20, width_mps: 2, rhohv: 0.99 }));
  const measured = ["DBZH", "VRADH", "ZDR", "PHIDP"].map((name) => rain.deviation(name));
  const stated = [errors.dbz_db, errors.velocity_mps, errors.zdr_db, errors.phidp_deg];
  expect(measured.map((value, at) => value / stated[at])).toEqual(Array(4).fill(expect.closeTo(1, 0.7)));
});
