import { resolveConfig, revisionOf, withoutSecrets } from "../../../config/loading/resolve.ts";
import { type SettingOptions, settingsOf } from "../options.ts";
import { printJson } from "../terminal.ts";

export interface CheckOptions extends SettingOptions {
  json?: boolean;
}

export function checkConfig(file: string | undefined, options: CheckOptions): void {
  const config = resolveConfig(settingsOf({ ...options, config: file ?? options.config }));
  if (options.json) printJson({ revision: revisionOf(config), config: withoutSecrets(config) });
  else console.log(`The config is valid. Its revision is ${revisionOf(config)}.`);
}
