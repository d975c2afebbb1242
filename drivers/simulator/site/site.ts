// All that a weather radar hears apart from weather, and the truth of what each gate holds.
import type { Config } from "../../../config/schema/index.ts";
import type { Dwell } from "../../../dsp/data/dwell.ts";
import { rateOfZ, Z_R } from "../../../dsp/physics/rain.ts";
import { fromDb } from "../../../dsp/physics/units.ts";
import { hash } from "../random.ts";
import type { Lit } from "../scatterers.ts";
import { Content } from "../scenes/scene.ts";
import { Emitters } from "./emitters.ts";
import { Ground } from "./ground.ts";
import { layOut } from "./layout.ts";
import { type Look, snrOf, Tally } from "./look.ts";
import { Objects } from "./objects.ts";
import { hasFixedGround } from "./shares.ts";
import { SpreadEchoes } from "./spread-echoes.ts";

export class Site {
  readonly #ground: Ground | undefined;
  readonly #objects: Objects;
  readonly #spread: SpreadEchoes;
  readonly #emitters: Emitters;
  readonly #tally = new Tally();

  /** `siteSeed` decides where things are, and the config's seed what is random in their signals. */
  constructor(config: Config, siteSeed: number) {
    const [siteKey, signalKey] = [hash(5, siteSeed), hash(6, config.simulator.seed)];
    this.#ground = hasFixedGround(config.simulator) ? new Ground(config, hash(siteKey, 0)) : undefined;
    this.#objects = new Objects(config, layOut(config.simulator, hash(siteKey, 1)));
    this.#spread = new SpreadEchoes(config, hash(siteKey, 2), hash(signalKey, 0));
    this.#emitters = new Emitters(config, hash(signalKey, 1));
  }

  /** Readies a dwell whose weather has been carried along the beam, and completes its truth. */
  look(look: Look, dwell: Dwell, { targetVolts, countsPerVolt }: Lit): void {
    const { beam, truth } = look;
    const tally = this.#tally;
    tally.clear(beam.gates);
    // The sea comes first, since it takes the ground's place.
    this.#spread.look(look, tally);
    this.#ground?.look(look, tally);
    this.#objects.look(look, tally);
    this.#emitters.look(look, dwell, tally);
    const [ground, targets] = [tally.of(Content.ground), tally.of(Content.tower)];
    for (let gate = 0; gate < beam.gates; gate++) {
      if (!this.#ground) ground[gate] = snrOf(truth.CLUTTER_DBZ[gate], beam.noiseDbz[gate]);
      targets[gate] += (targetVolts[gate] * countsPerVolt) ** 2 / look.noise;
      // Weather of which the scene says no more is Marshall and Palmer's rain, all the way down.
      const isWet = !Number.isNaN(truth.DBZH[gate]);
      truth.CONTENT[gate] ||= isWet ? Content.rain : 0;
      if (!Number.isNaN(truth.RATE[gate])) continue;
      truth.RATE[gate] = isWet ? rateOfZ(fromDb(truth.DBZH_AC[gate]), Z_R["marshall-palmer"]) : 0;
    }
    tally.write(beam, truth);
  }

  /** Adds the echoes of a gate of the scene, as if each pulse were sent with no phase. */
  addEchoes(series: Float64Array, gate: number, look: Look): void {
    this.#ground?.addTo(series, gate, look);
    this.#objects.addTo(series, gate);
    this.#spread.addTo(series, gate, look);
  }

  /** Adds what others send to a gate of the dwell. */
  addEmissions(series: Float64Array, gate: number): void {
    this.#emitters.addTo(series, gate);
  }
}
