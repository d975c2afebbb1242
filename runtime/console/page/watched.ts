import type { Message, PackedRadial } from "../../mqtt/codec.ts";
import type { EventMessage, HealthMessage } from "../../mqtt/messages.ts";
import type { BeamProfile, Product, WindProfile } from "../../products/messages.ts";
import { type Kind, kindOf, Sweep } from "../picture/sweep.ts";

const [MOST_CUTS, MOST_HEALTH, MOST_EVENTS, MOST_PROFILES] = [16, 720, 100, 300];

/** In order of key, with one item for each, so that what is heard twice is kept once. */
function keep<Item>(items: Item[], item: Item, keyOf: (each: Item) => string, most: number): Item[] {
  const others = items.filter((each) => keyOf(each) !== keyOf(item));
  return [...others, item].sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1)).slice(-most);
}

function cutOf({ sweep_mode: mode, fixed_angle_deg: fixedDeg, azimuth_deg, elevation_deg }: PackedRadial): string {
  if (mode === "vertical") return "Vertical";
  if (kindOf(mode) === "columns") return `Beam ${azimuth_deg.toFixed(0)}° / ${elevation_deg.toFixed(0)}°`;
  return `${kindOf(mode).toUpperCase()} ${fixedDeg.toFixed(1)}°`;
}

/** The recent past of the radar that is being looked at. */
export class Watched {
  readonly site: string;
  readonly cuts = new Map<string, Sweep>();
  /** The latest rays of every cut of a kind, as the beam leaves them. */
  readonly #following = new Map<Kind, Sweep>();
  readonly products: { [Type in Product["type"]]?: Extract<Product, { type: Type }> } = {};
  latest: PackedRadial | undefined;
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

  /** Beams that do not sweep are never mixed in one picture. */
  get following(): Sweep | undefined {
    return this.latest && (this.#following.get(kindOf(this.latest.sweep_mode)) ?? this.cuts.get(cutOf(this.latest)));
  }

  addRadial(radial: PackedRadial): void {
    const [kind, cut] = [kindOf(radial.sweep_mode), cutOf(radial)];
    const isReshaped = (sweep?: Sweep) => !sweep?.latest || sweep.latest.gate_spacing_m !== radial.gate_spacing_m;
    const sweep = isReshaped(this.cuts.get(cut)) ? new Sweep(kind) : (this.cuts.get(cut) as Sweep);
    this.cuts.delete(cut);
    this.cuts.set(cut, sweep);
    if (this.cuts.size > MOST_CUTS) this.cuts.delete([...this.cuts.keys()][0]);
    sweep.add(radial);
    if (kind !== "columns" && !this.#following.has(kind)) this.#following.set(kind, new Sweep(kind));
    this.#following.get(kind)?.add(radial);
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
