import type { Config } from "../../config/schema/index.ts";
import type { Model } from "./model.ts";
import { MultiplexSimulator } from "./modes/multiplex.ts";
import { ProfilerSimulator } from "./modes/profiler.ts";
import { SpacedSimulator } from "./modes/spaced.ts";
import type { Scene } from "./scenes/scene.ts";
import { Simulator, sceneOf } from "./simulator.ts";

/** `scene` is a weather radar's. Its clock reads 0 at `epochUnixSeconds`. */
export function modelOf(config: Config, scene: Scene, epochUnixSeconds: number): Model {
  if (config.mode === "profiler") return new ProfilerSimulator(config, epochUnixSeconds);
  if (config.mode === "spaced-antenna") return new SpacedSimulator(config, epochUnixSeconds);
  return new (config.multiplex.separation_deg === null ? Simulator : MultiplexSimulator)(
    config,
    scene,
    epochUnixSeconds,
  );
}

export const openModel = async (config: Config, epochUnixSeconds: number): Promise<Model> =>
  modelOf(config, await sceneOf(config), epochUnixSeconds);
