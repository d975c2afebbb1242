import { resolveConfig } from "../../../config/loading/resolve.ts";
import type { Check } from "../../../drivers/check.ts";
import { checkFeasible } from "../../radar/check/check.ts";
import { deviceChecks } from "../../tools/doctor/devices.ts";
import { type Finding, findingOf } from "../../tools/doctor/finding.ts";
import { hostChecks } from "../../tools/doctor/host.ts";
import { type SettingOptions, settingsOf } from "../options.ts";
import { printJson } from "../terminal.ts";

interface DoctorOptions extends SettingOptions {
  stateDir?: string;
  json?: boolean;
}

export async function doctor(options: DoctorOptions): Promise<void> {
  const settings = settingsOf(options);
  const config = resolveConfig(settings);
  const feasible: Check = [
    "config",
    () => (checkFeasible(settings, config) ? "This machine can meet it." : "It is valid."),
  ];
  const findings: Finding[] = [];
  for (const check of [feasible, ...deviceChecks(settings, config), ...hostChecks(config, options.stateDir ?? ".")]) {
    const finding = await findingOf(check);
    findings.push(finding);
    if (!options.json) console.log(`${finding.status.padEnd(9)}${finding.check.padEnd(19)}${finding.message}`);
  }
  const failed = findings.filter(({ status }) => status === "failure").map(({ check }) => check);
  if (options.json) printJson({ ok: failed.length === 0, findings });
  if (failed.length === 0) return;
  console.error(`error: The radar cannot run until these are mended: ${failed.join(", ")}.`);
  process.exitCode = 1;
}
