// Small parts, as their datasheets describe them at the pins.

const bitsOf = (bytes) => [...bytes].flatMap((byte) => [7, 6, 5, 4, 3, 2, 1, 0].map((bit) => (byte >> bit) & 1));
const numberOf = (leastFirst) => leastFirst.reduce((sum, bit, place) => sum + bit * 2 ** place, 0);

/** ADAR1000s on one chip select. `phasesDeg` is what each channel's vector modulator has latched. */
export function adar1000s(count) {
  const chips = Array.from({ length: count }, () => ({ registers: new Map(), rx: [], tx: [] }));
  const signed = (byte = 0) => (byte & 0x20 ? 1 : -1) * (byte & 0x1f);
  const latched = ({ registers }, base) =>
    [0, 1, 2, 3].map((channel) => {
      const [i, q] = [0, 1].map((part) => signed(registers.get(base + 2 * channel + part)));
      return (Math.atan2(q, i) * 180) / Math.PI;
    });
  return {
    chips,
    phasesDeg: (path) => chips.flatMap((chip) => chip[path]),
    transfer([high, register, value]) {
      const chip = chips[(high >> 5) & 3];
      const talkers = chips.filter(({ registers }) => registers.get(0) === 0x18);
      if (high & 0x80)
        return Buffer.of(0, 0, talkers.length === 1 && talkers[0] === chip ? (chip.registers.get(register) ?? 0) : 0);
      for (const addressed of high === 0 && register === 0 ? chips : chip ? [chip] : []) {
        if (register === 0 && value === 0x81) addressed.registers.clear();
        else addressed.registers.set(register, value);
      }
      if (chip && register === 0x28 && chip.registers.get(0x38) & 0x40) {
        if (value & 1) chip.rx = latched(chip, 0x14);
        if (value & 2) chip.tx = latched(chip, 0x20);
      }
      return Buffer.alloc(3);
    },
  };
}

/** A shift register, which keeps the last bits that were clocked in. */
export function shiftRegister(length) {
  let held = [];
  return {
    /** In the order that they came. */
    bits: () => held,
    transfer(bytes) {
      held = [...held, ...bitsOf(bytes)].slice(-length);
      return Buffer.alloc(bytes.length);
    },
  };
}

/** PE44820s on one bus: 8 bits of phase, OPT and 4 of address, least bit first, taken at a pulse on LE. */
export function pe44820s() {
  const register = shiftRegister(13);
  const phasesDeg = [];
  return {
    phasesDeg,
    transfer: register.transfer,
    latch() {
      const bits = register.bits();
      phasesDeg[numberOf(bits.slice(9))] = bits[8] === bits[6] ? (360 * numberOf(bits.slice(0, 8))) / 256 : Number.NaN;
    },
  };
}

/** An SSI encoder, as an SPI master in mode 2 samples it. */
export const ssiEncoder =
  (angleDeg, { bits = 13, isGray = true } = {}) =>
  (sent, mode = 2) => {
    const position = Math.floor((((angleDeg() / 360) % 1) + 1) * 2 ** bits) % 2 ** bits;
    const word = (isGray ? position ^ (position >> 1) : position).toString(2).padStart(bits, "0");
    const line = `${mode === 2 ? "1" : ""}${word}`.padEnd(8 * sent.length, "0");
    return Buffer.from(Array.from(sent, (_, byte) => Number.parseInt(line.slice(8 * byte, 8 * byte + 8), 2)));
  };

/** The angle from boresight, to the right, at which a row of elements with these leads adds up best. */
export function peakAngleDeg(phasesDeg, spacingM, wavelengthM) {
  const gain = (angleDeg) => {
    const stepRad = (2 * Math.PI * spacingM * Math.sin((angleDeg * Math.PI) / 180)) / wavelengthM;
    const sum = (part) =>
      phasesDeg.reduce((total, phaseDeg, at) => total + part((phaseDeg * Math.PI) / 180 + at * stepRad), 0);
    return Math.hypot(sum(Math.cos), sum(Math.sin));
  };
  const anglesDeg = Array.from({ length: 3601 }, (_, step) => step / 20 - 90);
  return anglesDeg.reduce((best, angleDeg) => (gain(angleDeg) > gain(best) ? angleDeg : best));
}
