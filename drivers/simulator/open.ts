import type { ModeName } from "../../config/modes/index.ts";
import type { Config } from "../../config/schema/index.ts";
import { beamsOf } from "../../config/waveform.ts";
import type { Model } from "./model.ts";
import { MultiplexSimulator } from "./modes/multiplex.ts";
import { ProfilerSimulator } from "./modes/profiler.ts";
import { SpacedSimulator } from "./modes/spaced.ts";
import type { Scene } from "./scenes/scene.ts";
import { Simulator, sceneOf } from "./simulator.ts";

/** `scene` is what a weather radar sees. The simulation's clock reads 0 at `epochUnixSeconds`. */
type MakeModel = (config: Config, scene: Scene, epochUnixSeconds: number) => Model;

const MODELS: Record<ModeName, MakeModel> = {
  weather: (config, scene, epoch) => new (beamsOf(config) > 1 ? MultiplexSimulator : Simulator)(config, scene, epoch),
  profiler: (config, _, epoch) => new ProfilerSimulator(config, epoch),
  "spaced-antenna": (config, _, epoch) => new SpacedSimulator(config, epoch),
};

export const modelOf: MakeModel = (config, scene, epochUnixSeconds) =>
  MODELS[config.mode](config, scene, epochUnixSeconds);

export const openModel = async (
  config: Config,
  epochUnixSeconds: number,
  tell?: (message: string) => void,
): Promise<Model> => modelOf(config, await sceneOf(config, tell), epochUnixSeconds);
