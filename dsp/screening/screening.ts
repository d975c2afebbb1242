// The one decision on what each gate's echo is, which phase, attenuation, rain and wind all obey.
import type { Config } from "../../config/schema/index.ts";
import { averageAlong } from "../algebra/statistics.ts";
import { Cache } from "../data/cache.ts";
import { GateFlag, type Radial } from "../data/radial.ts";
import { EchoMap, Look } from "./echo-map.ts";
import { Screen } from "./kinds.ts";
import { weighPolarimetry } from "./polarimetry.ts";
import { Ray } from "./ray.ts";
import { weighRoughness } from "./roughness.ts";
import { markPointTargets, markSpecks } from "./shapes.ts";
import { cutIntoStretches } from "./stretches.ts";

/** Insects lie flat and are many, so their ZDR is positive and their echo smooth. Birds are stronger, or rough. */
const LEAST_INSECT_ZDR_DB = 0.5;
const MOST_INSECT_DBZ = 22;
const MOST_SMOOTH_ODDS = 0.3;
const INSECT_SHARE = 0.65;
/** Insects and looks are judged over this many gates on each side. */
const REACH_GATES = 5;
/** Mean log odds from H and V under which an echo is plainly weather. Hail and melting snow are under it too. */
const PLAIN_ODDS = -0.6;
/** Rain is seldom wider than this for long (Fang et al. 2004), and turbines' blades always are. */
const SUSPECT_WIDTH_MPS = 4;
/** A weaker echo gives under 0.3 mm/h, and is not worth learning. */
const LEAST_LEARNT_DBZ = 15;
/** One that is shallower than the smallest shower may be turbines whose phases agree by chance. */
const MOST_SCRAP_M = 1100;
/** A stretch that is deeper than this may be rain that lasts for days. */
const MOST_COMPACT_M = 6000;

function buffersOf(gates: number) {
  const [floats, bytes] = [() => new Float32Array(gates), () => new Uint8Array(gates)];
  return {
    ray: new Ray(gates),
    /** Log odds against weather: from H and V, from roughness, and from both. */
    polarimetric: floats(),
    rough: floats(),
    odds: floats(),
    /** 1 where a gate is like insects. */
    likes: floats(),
    means: floats(),
    roughMeans: floats(),
    depthsM: floats(),
    kinds: bytes(),
    polarimetricKinds: bytes(),
    isUnlike: bytes(),
    isPoint: bytes(),
    looks: bytes(),
  };
}

type Buffers = ReturnType<typeof buffersOf>;

export class Screening {
  /** What has been learnt. A radar replaces it with the one that it stores. */
  map: EchoMap | undefined;
  readonly #settings: Config["products"]["screening"];
  readonly #frequencyMhz: number;
  readonly #buffers = new Cache<Buffers>(64);

  constructor(config: Config) {
    this.#settings = config.products.screening;
    this.#frequencyMhz = config.radar.frequency_mhz;
  }

  /** Each gate's `Screen`, valid until the next call. It sets `flags` too. `celsius` is each gate's temperature. */
  decide(radial: Radial, celsius: Float32Array, flags: Uint16Array): Uint8Array {
    const { gates, fields } = radial;
    const buffers = this.#buffers.get(String(gates), () => buffersOf(gates));
    const { ray, polarimetric, rough, odds, kinds } = buffers;
    const { DBZH, SNRH } = fields;
    if (!DBZH || !SNRH) return kinds.fill(Screen.unknown);
    if (!this.#settings.enabled) {
      for (let gate = 0; gate < gates; gate++) kinds[gate] = Number.isNaN(DBZH[gate]) ? Screen.unknown : Screen.weather;
      return kinds;
    }
    ray.take(radial, DBZH, SNRH);
    weighPolarimetry(ray, this.#frequencyMhz, celsius, polarimetric, buffers.isUnlike);
    weighRoughness(ray, celsius, rough);
    for (let gate = 0; gate < gates; gate++) odds[gate] = polarimetric[gate] + rough[gate];
    cutIntoStretches(DBZH, odds, kinds);
    // Insects are as smooth as rain, so what H and V say alone is heard too.
    if (fields.RHOHV) {
      cutIntoStretches(DBZH, polarimetric, buffers.polarimetricKinds);
      for (let gate = 0; gate < gates; gate++) kinds[gate] = Math.max(kinds[gate], buffers.polarimetricKinds[gate]);
    }
    markPointTargets(ray, SNRH, polarimetric, kinds, buffers.isPoint);
    markInsects(buffers, flags);
    markSpecks(ray, kinds, buffers.depthsM);
    if (this.#settings.learn) {
      this.map ??= new EchoMap();
      this.map.consult(radial, looksOf(buffers, flags), (gate) => {
        kinds[gate] = Screen.other;
      });
    }
    for (let gate = 0; gate < gates; gate++) if (kinds[gate] === Screen.other) flags[gate] |= GateFlag.nonWeather;
    return kinds;
  }
}

function markInsects({ ray, kinds, isPoint, isUnlike, rough, likes, means }: Buffers, flags: Uint16Array): void {
  const { ZDR } = ray.radial.fields;
  if (!ZDR || !kinds.includes(Screen.other)) return;
  likes.fill(Number.NaN);
  for (let gate = 0; gate < kinds.length; gate++) {
    if (kinds[gate] !== Screen.other || Number.isNaN(ZDR[gate])) continue;
    const isSmooth = !isPoint[gate] && !isUnlike[gate] && rough[gate] < MOST_SMOOTH_ODDS;
    likes[gate] = Number(isSmooth && ZDR[gate] > LEAST_INSECT_ZDR_DB && ray.dbz[gate] < MOST_INSECT_DBZ);
  }
  averageAlong(likes, 2 * REACH_GATES, means);
  for (let gate = 0; gate < kinds.length; gate++) {
    if (kinds[gate] === Screen.other && !isPoint[gate] && means[gate] > INSECT_SHARE) flags[gate] |= GateFlag.insects;
  }
}

function looksOf(
  { ray, kinds, polarimetric, rough, means, roughMeans, depthsM, looks }: Buffers,
  flags: Uint16Array,
): Uint8Array {
  averageAlong(polarimetric, REACH_GATES, means);
  averageAlong(rough, REACH_GATES, roughMeans);
  for (let gate = 0; gate < kinds.length; gate++) {
    if (kinds[gate] === Screen.unknown)
      looks[gate] = flags[gate] & ~(GateFlag.noise | GateFlag.clutter) ? Look.unknown : Look.innocent;
    else if (ray.dbz[gate] < LEAST_LEARNT_DBZ || flags[gate] & GateFlag.insects) looks[gate] = Look.innocent;
    else if (kinds[gate] === Screen.other) looks[gate] = Look.screened;
    else if (depthsM[gate] < MOST_SCRAP_M) looks[gate] = Look.doubtful;
    else if (means[gate] < PLAIN_ODDS) looks[gate] = Look.innocent;
    else if (ray.widthsMps[gate] > SUSPECT_WIDTH_MPS || roughMeans[gate] > 0)
      looks[gate] = depthsM[gate] > MOST_COMPACT_M ? Look.doubtful : Look.suspect;
    else looks[gate] = depthsM[gate] > MOST_COMPACT_M ? Look.unknown : Look.compact;
  }
  return looks;
}
