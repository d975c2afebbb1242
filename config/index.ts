export { jsonSchema } from "./catalogue.ts";
export { VirgaError } from "./error.ts";
export { type ConfigSources, createConfig, loadConfig } from "./loading/resolve.ts";
export type { Config, ConfigInput } from "./schema/index.ts";
