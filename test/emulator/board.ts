// A receiver board built from docs/spi-board.md alone, with the simulator for its sky. It shares no code with the driver.
import { crc32 } from "node:zlib";
import { modelOf } from "../../drivers/simulator/open.ts";
import { uniform } from "../../drivers/simulator/random.ts";
import { uniformScene } from "../../drivers/simulator/scenes/uniform.ts";

const LIGHT_MPS = 299_792_458;
const DEFAULTS = {
  tickHz: 120e6,
  fifoBytes: 1 << 20,
  queueDepth: 4,
  phaseBits: 6,
  hasBurst: true,
  major: 1,
  mostGates: 4096,
  mostDuty: 0.02,
  /** The phase that really goes out. */
  sentRad: (commandedRad, _count) => commandedRad,
  pointing: (_seconds) => ({ azimuthDeg: 0, elevationDeg: 2 }),
};

export const magnetronRad = (_commandedRad, count) => 2 * Math.PI * uniform(77, count);

const seal = (block) => block.writeUInt32LE(crc32(block.subarray(0, -4)), block.length - 4) && block;
const isSealed = (block) => block.length > 4 && crc32(block.subarray(0, -4)) === block.readUInt32LE(block.length - 4);

export class Board {
  /** The time of each pulse that was fired, and every table that was taken. */
  firedSeconds = [];
  tablesTaken = [];
  /** Hooks for faults: each may change a frame or a message, in place or by returning another. */
  spoilFrame = (frame) => frame;
  spoilMessage = (message) => message;
  isInterlockOpen = false;
  fifo = [];
  fifoLevel = 0;
  #staging = Buffer.alloc(65_536);
  #queue = [];
  #flags = { armed: false, overflow: false, deadMan: false, interlock: false };
  #lastTag = 0;
  #refusal = 0;
  #count = 0;
  #deadManSeconds = 0;
  #fedSeconds = 0;
  #nextSeconds = 0;

  constructor(config, nowSeconds, options = {}) {
    Object.assign(this, DEFAULTS, options);
    this.config = config;
    this.nowSeconds = nowSeconds;
    this.epochSeconds = nowSeconds();
    this.simulator = modelOf(config, options.scene ?? uniformScene(config), 0);
  }

  get isArmed() {
    this.run();
    return this.#flags.armed;
  }

  get isDataReady() {
    this.run();
    return this.fifoLevel >= 4096 || (this.fifoLevel > 0 && this.#queue.length === 0);
  }

  /** Fires the pulses that are due. */
  run() {
    const deadlineSeconds = this.#flags.armed ? this.#fedSeconds + this.#deadManSeconds : Number.POSITIVE_INFINITY;
    const untilSeconds = Math.min(this.nowSeconds(), deadlineSeconds);
    while (this.#queue.length > 0 && !this.isInterlockOpen) {
      const [table] = this.#queue;
      table.dwell ??= this.#observe(table);
      // With sums, a round of the entries makes all their frames at once.
      const frames = table.sums > 1 ? table.entries.length : 1;
      const first = table.index * table.sums;
      const prts = table.dwell.prtSeconds.subarray(first, first + frames * table.sums);
      const endSeconds = prts.reduce((sum, prt) => sum + prt, this.#nextSeconds);
      if (endSeconds > untilSeconds) break;
      for (let pulse = 0; pulse < prts.length; pulse++) this.firedSeconds.push(this.#nextSeconds + pulse * prts[0]);
      for (let frame = 0; frame < frames; frame++, table.index++)
        this.#store(this.spoilFrame(this.#frame(table, first + frame, frames, this.#nextSeconds + frame * prts[0])));
      this.#nextSeconds = endSeconds;
      if (table.index === table.frames) this.#queue.shift();
    }
    if (untilSeconds === deadlineSeconds) this.#flags.deadMan = true;
    this.#flags.interlock ||= this.isInterlockOpen;
    if (this.#flags.deadMan || this.#flags.interlock) [this.#flags.armed, this.#queue] = [false, []];
  }

  transfer = (sent, mode = 0) => {
    const message = this.spoilMessage(Buffer.from(sent));
    const reply = Buffer.alloc(message.length);
    this.run();
    if (mode !== 0 || message.length < 16 || !isSealed(message.subarray(0, 12))) return reply;
    const [length, argument] = [message.readUInt16LE(2), message.readUInt32LE(4)];
    const commands = {
      1: () => this.#identity().copy(reply, 16),
      2: () => this.#status(argument).copy(reply, 16),
      3: () => this.#read(reply.subarray(16, 16 + length)),
      4: () => message.copy(this.#staging, argument, 16, 16 + length),
      5: () => this.#take(this.#staging.subarray(0, argument)),
      6: () => this.#arm(argument),
      7: () => this.#stop(),
    };
    commands[message.readUInt16LE(0)]?.();
    return reply;
  };

  #ticks(seconds) {
    return BigInt(Math.round((seconds - this.epochSeconds) * this.tickHz)) + 2n ** 40n;
  }

  #identity() {
    const block = Buffer.alloc(40);
    block.write("VRGA");
    block.set([this.major, 0, 4, Number(this.hasBurst) + 2], 4);
    block.writeUInt32LE(this.tickHz, 8);
    block.writeUInt32LE(this.fifoBytes, 12);
    for (const [at, value] of [
      [16, this.mostGates],
      [18, 1024],
      [20, 4096],
      [22, 1024],
    ])
      block.writeUInt16LE(value, at);
    block.set([this.queueDepth, this.phaseBits], 24);
    block.writeUInt32LE(4711, 28);
    block.writeUInt32LE(3, 32);
    return seal(block);
  }

  #status(feeds) {
    const { armed, overflow, deadMan, interlock } = this.#flags;
    if (feeds === 1) this.#fedSeconds = this.nowSeconds();
    const block = Buffer.alloc(24);
    block.set([0xa5, armed + 2 * overflow + 4 * deadMan + 8 * interlock, this.#queue.length, this.#refusal]);
    block.writeUInt16LE(this.#lastTag, 4);
    block.writeUInt32LE(this.fifoLevel, 8);
    block.writeBigUInt64LE(this.#ticks(this.nowSeconds()), 12);
    if (feeds === 1) this.#flags.overflow = false;
    return seal(block);
  }

  #read(into) {
    for (let at = 0; at < into.length && this.fifo.length > 0; ) {
      const copied = this.fifo[0].copy(into, at);
      this.fifo[0] = this.fifo[0].subarray(copied);
      if (this.fifo[0].length === 0) this.fifo.shift();
      this.fifoLevel -= copied;
      at += copied;
    }
  }

  #arm(deadManMs) {
    if (this.#flags.interlock || this.#flags.deadMan) return;
    [this.#flags.armed, this.#deadManSeconds, this.#fedSeconds] = [true, deadManMs / 1000, this.nowSeconds()];
  }

  #stop() {
    this.#flags = { armed: false, overflow: false, deadMan: false, interlock: false };
    [this.#queue, this.fifo, this.fifoLevel] = [[], [], 0];
  }

  #take(block) {
    this.#refusal =
      1 +
      [
        !this.#flags.armed,
        this.#queue.length === this.queueDepth,
        !isSealed(block),
        block.readUInt16LE(0) === this.#lastTag,
      ].indexOf(true);
    if (this.#refusal) return;
    const entries = Array.from({ length: block.readUInt16LE(2) }, (_, entry) => ({
      prtSeconds: block.readUInt32LE(32 + 8 * entry) / this.tickHz,
      phaseRad: (2 * Math.PI * (block.readUInt16LE(36 + 8 * entry) >> (16 - this.phaseBits))) / 2 ** this.phaseBits,
      // The phase of its code's first chip.
      chipRad:
        (Math.PI * block[33 + 8 * block.readUInt16LE(2) + 2 * block.readUInt16LE(24) * block[38 + 8 * entry]]) / 128,
    }));
    const metres = (ticks) => (ticks * LIGHT_MPS) / (2 * this.tickHz);
    const table = {
      tag: block.readUInt16LE(0),
      frames: block.readUInt32LE(4),
      shift: block[17],
      sums: block.readUInt16LE(18),
      channels: block[16],
      entries,
      index: 0,
      chips: Buffer.from(block.subarray(32 + 8 * entries.length, -4)),
      waveform: {
        first_gate_m: metres(block.readInt32LE(8)),
        gate_spacing_m: metres(block.readUInt16LE(12)),
        gates:
          block.readUInt16LE(14) -
          block.readUInt16LE(28) -
          (block.readUInt16LE(24) > 1 ? (block[26] > 1 ? 1 : 2) * block.readUInt16LE(24) - 1 : 0),
        pulse_width_us: (1e6 * block.readUInt32LE(20) * block.readUInt16LE(24)) / this.tickHz,
      },
    };
    const isHot = entries.some(({ prtSeconds }) => table.waveform.pulse_width_us / 1e6 / prtSeconds > this.mostDuty);
    this.#refusal = isHot ? 5 : 0;
    if (isHot) return;
    if (this.#queue.push(table) === 1) this.#nextSeconds = Math.max(this.#nextSeconds, this.nowSeconds());
    this.#lastTag = table.tag;
    this.tablesTaken.push({ ...table });
  }

  #observe({ frames, sums, entries, waveform }) {
    const pulses = frames * sums;
    const perPulse = (value) =>
      Float64Array.from({ length: pulses }, (_, pulse) => value(entries[pulse % entries.length], pulse));
    const { azimuthDeg, elevationDeg } = this.pointing(this.#nextSeconds + (pulses * entries[0].prtSeconds) / 2);
    const train = {
      startUnixSeconds: 0,
      pulseWidthSeconds: waveform.pulse_width_us / 1e6,
      prtSeconds: perPulse(({ prtSeconds }) => prtSeconds),
      phaseRad: perPulse(({ phaseRad }, pulse) => this.sentRad(phaseRad, this.firedSeconds.length + pulse)),
      azimuthDeg: perPulse(() => azimuthDeg),
      elevationDeg: perPulse(() => elevationDeg),
    };
    const request = { waveform: { ...this.config.waveform, ...waveform, pulses } };
    return structuredClone(this.simulator.observe(request, this.#nextSeconds - this.epochSeconds, train).dwell);
  }

  #frame({ tag, index, sums, shift, channels, dwell, entries }, firstPulse, stride, seconds) {
    const scalars = 2 * channels * dwell.gates;
    const frame = Buffer.alloc(32 + 2 * scalars);
    frame.set([0x1a, 0xcf, 0xfc, 0x1d]);
    frame.writeUInt16LE(dwell.gates, 4);
    frame[6] = channels;
    frame.writeUInt16LE(tag, 8);
    frame.writeUInt16LE(index, 10);
    frame.writeUInt32LE(this.#count++, 12);
    frame.writeBigUInt64LE(this.#ticks(seconds), 16);
    for (const [at, part] of this.hasBurst
      ? [
          [24, Math.cos],
          [26, Math.sin],
        ]
      : []) {
      frame.writeInt16LE(
        Math.round(16_000 * part(dwell.phaseRad[firstPulse] + entries[firstPulse % entries.length].chipRad)),
        at,
      );
    }
    for (let scalar = 0; scalar < scalars; scalar++) {
      let sum = 0;
      for (let pulse = 0; pulse < sums; pulse++) sum += dwell.samples[(firstPulse + pulse * stride) * scalars + scalar];
      frame.writeInt16LE(Math.max(Math.min(Math.round(sum / 2 ** shift), 32_767), -32_768), 28 + 2 * scalar);
    }
    return seal(frame);
  }

  #store(frame) {
    if (this.fifoLevel + frame.length > this.fifoBytes) {
      this.#flags.overflow = true;
    } else if (frame.length > 0) {
      this.fifo.push(frame);
      this.fifoLevel += frame.length;
    }
  }
}

export const resealed = seal;
