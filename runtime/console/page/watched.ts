import type { Message } from "../../messages/codec.ts";
import type { PackedRadial } from "../../messages/packing.ts";
import type { BeamProfile, Product, WindProfile } from "../../messages/products.ts";
import type { EventMessage, HealthMessage, RadialStamp } from "../../messages/topics.ts";
import { kindOf, reachMOf, Sweep } from "../picture/sweep.ts";

const [MOST_CUTS, MOST_HEALTH, MOST_EVENTS, MOST_PROFILES] = [16, 720, 100, 300];

/** In order of key, with one item for each, so that what is heard twice is kept once. */
function keep<Item>(items: Item[], item: Item, keyOf: (each: Item) => string, most: number): Item[] {
  const others = items.filter((each) => keyOf(each) !== keyOf(item));
  return [...others, item].sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1)).slice(-most);
}

/** Sweeps at one angle are told apart by their Nyquist velocities. */
function cutOf({ sweep_mode: mode, fixed_angle_deg: fixedDeg, azimuth_deg, elevation_deg, nyquist_mps }: PackedRadial) {
  const beam = mode === "vertical" ? "Vertical" : `Beam ${azimuth_deg.toFixed(0)}° / ${elevation_deg.toFixed(0)}°`;
  const name = kindOf(mode) === "columns" ? beam : `${kindOf(mode).toUpperCase()} ${fixedDeg.toFixed(1)}°`;
  return `${name}, ±${nyquist_mps.toFixed(0)} m/s`;
}

/** The recent past of the radar that is being looked at. */
export class Watched {
  readonly site: string;
  readonly cuts = new Map<string, Sweep>();
  /** The picture that the beam is drawing. */
  following: Sweep | undefined;
  /** PPIs of one waveform are drawn over each other, as on a scope. No other cuts are mixed. */
  readonly #scopes = new Map<string, Sweep>();
  #cut = "";
  readonly products: { [Type in Product["type"]]?: Extract<Product, { type: Type }> } = {};
  latest: (PackedRadial & RadialStamp) | undefined;
  /** By the page's clock, which the radar's may not match. */
  heardMs = performance.now();
  health: HealthMessage[] = [];
  events: EventMessage[] = [];
  profiles: (WindProfile | BeamProfile)[] = [];
  /** What the signal view looks at. */
  spot: { range_m: number; azimuth_deg?: number; elevation_deg?: number } | undefined;

  constructor(site: string) {
    this.site = site;
  }

  addRadial(radial: PackedRadial & RadialStamp): void {
    const [kind, { latest }] = [kindOf(radial.sweep_mode), this];
    const isNewConfig = radial.config_revision !== latest?.config_revision;
    if (isNewConfig) for (const pictures of [this.cuts, this.#scopes]) pictures.clear();
    // Under dual PRF the Nyquist velocity may change within a sweep.
    if (isNewConfig || radial.sweep !== latest.sweep || radial.sweep_mode === "beam-list") this.#cut = cutOf(radial);
    const addTo = (pictures: Map<string, Sweep>, name: string) => {
      const sweep = pictures.get(name) ?? new Sweep(kind);
      pictures.delete(name);
      pictures.set(name, sweep);
      if (pictures.size > MOST_CUTS) pictures.delete([...pictures.keys()][0]);
      sweep.add(radial);
      return sweep;
    };
    this.following = addTo(this.cuts, this.#cut);
    if (radial.sweep_mode === "ppi")
      this.following = addTo(this.#scopes, `${this.#cut.split("±")[1]} ${reachMOf(radial).toFixed(0)}`);
    this.latest = radial;
    this.heardMs = performance.now();
  }

  hear({ name, body }: Message): void {
    if (name === "health") this.health = keep(this.health, body, ({ time }) => time, MOST_HEALTH);
    if (name === "event") this.events = keep(this.events, body, ({ time, id }) => time + id, MOST_EVENTS);
    if (name !== "product") return;
    if (body.type === "wind_profile") {
      // A profiler's period is told again as it fills.
      const keyOf = (profile: WindProfile | BeamProfile) =>
        profile.method === "dbs" ? profile.start_time : profile.time;
      this.profiles = keep<WindProfile | BeamProfile>(this.profiles, body, keyOf, MOST_PROFILES);
    } else if (["accumulation", "rain", "apparent_wind"].includes(body.type)) {
      Object.assign(this.products, { [body.type]: body });
    }
  }
}
