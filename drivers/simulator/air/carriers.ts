// Other transmitters' carriers, with a Gaussian spectrum that drifts. They enter the receiver without having been sent,
// so they carry no code, and are as strong in every gate and beam.
import type { Config } from "../../../config/schema/index.ts";
import { fromDb } from "../../../dsp/physics/units.ts";
import { hash, uniform } from "../random.ts";
import { Content } from "../scenes/scene.ts";
import type { AirTruth } from "./truth.ts";
import { type Air, addGaussian, addProduct, seriesFor, type View } from "./view.ts";

interface Heard {
  carrier: Air["carriers"][number];
  key: number;
  /** Its noisy envelope, of unit power, in a gate. */
  envelopeIn(gate: number): Float64Array;
  /** The turning of its phase. */
  drift: Float64Array;
}

export class Carriers {
  readonly #simulator: Config["simulator"];
  readonly #buffers: Float64Array[] = [];
  #heard: Heard[] = [];

  constructor({ simulator }: Config) {
    this.#simulator = simulator;
  }

  look(view: View): void {
    const { startSeconds, offsetSeconds } = view.times;
    this.#heard = this.#simulator.air.carriers.map((carrier, index) => {
      const key = hash(hash(6, this.#simulator.seed), index);
      const [envelope, drift] = [2 * index, 2 * index + 1].map((at) => {
        this.#buffers[at] = seriesFor(view, this.#buffers[at]);
        return this.#buffers[at];
      });
      offsetSeconds.forEach((offset, pulse) => {
        const seconds = startSeconds + offset;
        const meanMps = carrier.velocity_mps + (carrier.drift_mps_per_min * seconds) / 60 / 2;
        const rad = (-4 * Math.PI * meanMps * seconds) / view.wavelengthM;
        drift[4 * pulse] = Math.cos(rad);
        drift[4 * pulse + 1] = Math.sin(rad);
      });
      const drawn = (own: number) => {
        addGaussian({ key: own, power: 1, velocityMps: 0, widthMps: carrier.width_mps }, view, envelope.fill(0));
        return envelope;
      };
      // A pulse's gates are microseconds apart, in which a real carrier's envelope does not change.
      drawn(key);
      const envelopeIn = (gate: number) => (carrier.independent_gates ? drawn(hash(key, gate)) : envelope);
      return { carrier, key, envelopeIn, drift };
    });
  }

  /** `noise` is that of one pulse, in counts squared. */
  addTo(series: Float64Array, gate: number, noise: number, truth: AirTruth): void {
    for (const { carrier, key, envelopeIn, drift } of this.#heard) {
      const size = Math.sqrt(noise * fromDb(carrier.over_noise_db));
      // It lies anywhere in the receiver's band, so its phase turns from gate to gate.
      const rad = Math.PI * (uniform(~key, 0) - 0.5) * gate;
      addProduct(series, envelopeIn(gate), drift, size * Math.cos(rad), size * Math.sin(rad));
      truth.CONTENT[gate] |= Content.link;
    }
  }
}
