import { resolveConfig } from "../../../config/loading/resolve.ts";
import { revisionOf, withoutSecrets } from "../../../config/revisions/revision.ts";
import { checkFeasible } from "../../radar/check/check.ts";
import { figuresTable } from "../figures-table.ts";
import { type SettingOptions, settingsOf } from "../options.ts";
import { printJson } from "../terminal.ts";

interface CheckOptions extends SettingOptions {
  json?: boolean;
}

export function checkConfig(file: string | undefined, options: CheckOptions): void {
  const settings = settingsOf({ ...options, config: file ?? options.config });
  const config = resolveConfig(settings);
  const figures = checkFeasible(settings, config);
  if (options.json) {
    printJson({ revision: revisionOf(config), figures: figures ?? null, config: withoutSecrets(config) });
    return;
  }
  console.log(`The config is valid. Its revision is ${revisionOf(config)}.`);
  if (figures) console.log(figuresTable(figures, config.loop.budget_share));
}
