// A turbine's three blades. Each has a wide spectrum, from the hub's speed to the tip's, that swings as it goes round, and
// flashes as it passes the vertical, where it is square to the beam. The numbers are plausible for a rotor of 90 m.
import { addEcho, type PulseTimes } from "../echo.ts";
import { hash, uniform } from "../random.ts";

const BLADES = 3;
const TIP_MPS = 70;
const ROTOR_RAD_PER_SECOND = 1.55;
/** A blade that is seen face on still flexes and twists. */
const LEAST_WIDTH_MPS = 1;
const BLADE_RHOHV = 0.8;
/** A flash's power over the blade's usual, and its standard deviation in the rotor's angle. */
const FLASH_GAIN = 25;
const FLASH_RAD = 0.025;
/** Each blade flashes twice in a turn. */
const MEAN_POWER = BLADES * (1 + (FLASH_GAIN * FLASH_RAD * Math.sqrt(2 * Math.PI)) / Math.PI);

export interface Rotor {
  key: number;
  /** Averaged over a turn, in H and in V. */
  power: number;
  /** Sine of the angle between the beam and the rotor's shaft. */
  aspect: number;
}

/** Adds the blades' echo to `series`. `spare` is as long, and is overwritten. */
export function addBlades(
  { key, power, aspect }: Rotor,
  wavelengthM: number,
  times: PulseTimes,
  series: Float64Array,
  spare: Float64Array,
): void {
  const radPerSecond = ROTOR_RAD_PER_SECOND * (0.85 + 0.3 * uniform(key, 10));
  for (let blade = 0; blade < BLADES; blade++) {
    const startRad = 2 * Math.PI * (uniform(key, 11) + blade / BLADES) + radPerSecond * times.startSeconds;
    const tipMps = TIP_MPS * aspect * Math.cos(startRad);
    const echo = {
      key: hash(key, 12 + blade),
      powerH: power / MEAN_POWER,
      powerV: power / MEAN_POWER,
      // The mean and the deviation of speeds spread evenly from 0 to the tip's.
      velocityMps: tipMps / 2,
      widthMps: Math.hypot(tipMps / Math.sqrt(12), LEAST_WIDTH_MPS),
      phidpRad: 2 * Math.PI * uniform(key, 15 + blade),
      rhohv: BLADE_RHOHV,
    };
    addEcho(echo, wavelengthM, times, spare.fill(0));
    times.offsetSeconds.forEach((seconds, pulse) => {
      const fromVertical = Math.sin(startRad + radPerSecond * seconds) / FLASH_RAD;
      const size = Math.sqrt(1 + FLASH_GAIN * Math.exp(-(fromVertical ** 2) / 2));
      for (let at = 4 * pulse; at < 4 * pulse + 4; at++) series[at] += size * spare[at];
    });
  }
}
