import { describeFault } from "../../../config/loading/explain.ts";
import { resolveConfig } from "../../../config/loading/resolve.ts";
import { revisionOf, withoutSecrets } from "../../../config/revisions/revision.ts";
import { byKey } from "../../../config/rules/fault.ts";
import { checkFeasible } from "../../radar/check/check.ts";
import { slipsOf } from "../../radar/check/slips.ts";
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
  const slips = [...settings.user.flatMap(({ doubts = [] }) => doubts), ...slipsOf(config, figures)];
  if (options.json) {
    printJson({
      revision: revisionOf(config),
      figures: figures ?? null,
      warnings: slips.map(byKey),
      config: withoutSecrets(config),
    });
    return;
  }
  console.log(`The config is valid. Its revision is ${revisionOf(config)}.`);
  if (figures) console.log(figuresTable(figures, config.loop.budget_share));
  for (const slip of slips) console.error(`warning: ${describeFault(slip, settings.user)}`);
}
