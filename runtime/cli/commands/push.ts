import { stringify } from "yaml";
import { VirgaError } from "../../../config/error.ts";
import { LIMITS } from "../../../config/limits.ts";
import { describeFault } from "../../../config/loading/explain.ts";
import { isGroup, type Layer, merged, valueAt } from "../../../config/loading/layer.ts";
import { assignmentLayer, fileLayer } from "../../../config/loading/sources.ts";
import { readTextFile } from "../../../config/loading/text.ts";
import { type Fault, fault } from "../../../config/rules/fault.ts";
import { consequencesOf } from "../../messages/figure-rows.ts";
import type { Response } from "../../messages/requests.ts";
import { seal } from "../../messages/sealing.ts";
import { type RemoteOptions, withRadar } from "../remote-session.ts";
import { printable, printJson } from "../terminal.ts";

interface PushOptions extends RemoteOptions {
  set?: string[];
  base?: string;
  to?: number;
  dryRun?: boolean;
}

const REVISION_LINE = /^# revision: (\w+)$/m;

export const getConfig = (options: RemoteOptions): Promise<void> =>
  withRadar(options, async ({ site, isOnline, latest }) => {
    const { revision, number, on_trial, config } = latest();
    if (!isOnline) console.error(`warning: ${site} is offline. This is the last config that it had.`);
    if (options.json) printJson({ revision, number, on_trial, config });
    else process.stdout.write(`# revision: ${printable(revision)}\n${stringify(config)}`);
  });

const warn = (slip: Fault, layers: Layer[]) => console.error(`warning: ${printable(describeFault(slip, layers))}`);

function report(response: Response<"config">, layers: Layer[], { json }: PushOptions): void {
  if (json) printJson(response);
  const { changes = [], figures, faults, warnings = [], message } = response;
  if (!json) {
    for (const { key, from, to } of changes)
      console.log(printable(`${key}: ${JSON.stringify(from)} → ${JSON.stringify(to)}`));
    for (const line of consequencesOf(figures?.before, figures?.after)) console.log(`  ${printable(line)}`);
    if (response.ok) console.log(printable(message));
    for (const { key, problem } of warnings) warn(fault(key, problem), layers);
  }
  if (response.ok) return;
  const lines =
    faults?.map(({ key, problem }) => describeFault({ path: key.split("."), problem }, layers)) ?? message.split("\n");
  throw new VirgaError("config", lines.map(printable).join("\n"));
}

const progress =
  ({ json }: PushOptions) =>
  (response: Response<"config">) =>
    json || console.error(printable(response.message));

/** A file that `get` printed says which revision it is based on. */
function baseOf(file: string, layer: Layer): string | undefined {
  const [revision, config] = ["revision", "config"].map((key) => valueAt(layer.values, [key]));
  if (typeof revision !== "string" || !isGroup(config))
    return REVISION_LINE.exec(readTextFile(file, LIMITS.configBytes))?.[1];
  Object.assign(layer, { values: config, lines: undefined });
  return revision;
}

export function pushConfig(file: string | undefined, options: PushOptions): Promise<void> {
  const layers = [...(file === undefined ? [] : [fileLayer(file)]), ...(options.set ?? []).map(assignmentLayer)];
  if (layers.length === 0) throw new VirgaError("usage", "Give a file to push, or --set key.path=value.");
  for (const doubt of layers[0].doubts ?? []) warn(doubt, layers);
  const fileBase = file === undefined ? undefined : baseOf(file, layers[0]);
  const values = layers.reduce<unknown>((sofar, layer) => merged(sofar, layer.values), {}) as object;
  // JSON would turn these into null, which many keys accept.
  JSON.stringify(values, (key, value: unknown) => {
    if (typeof value === "number" && !Number.isFinite(value))
      throw new VirgaError("config", `${key} must be finite, but is ${value}.`);
    return value;
  });
  return withRadar(options, async (session) => {
    const password = valueAt(values, ["mqtt", "password"]) ?? undefined;
    const body = {
      config: password === undefined ? values : (merged(values, { mqtt: { password: null } }) as object),
      sealed_password: password === undefined ? undefined : seal(String(password), session.latest().seal_key),
      dry_run: options.dryRun,
    };
    report(
      await session.ask("config", body, { revision: options.base ?? fileBase, onProgress: progress(options) }),
      layers,
      options,
    );
  });
}

export const rollBack = (options: PushOptions): Promise<void> =>
  withRadar(options, async (session) => {
    const asking = { revision: options.base, onProgress: progress(options) };
    report(await session.ask("rollback", { to: options.to, dry_run: options.dryRun }, asking), [], options);
  });

export const showHistory = (options: RemoteOptions): Promise<void> =>
  withRadar(options, async (session) => {
    const { in_force, revisions = [] } = await session.demand("history", {});
    if (options.json) return printJson({ in_force, revisions });
    const mark = (number: number) => `${number === in_force ? "*" : " "} ${String(number).padStart(3)}`;
    console.log(`${mark(0)}  the radar's own config`);
    for (const { number, revision, time, by, outcome, keys, reason } of revisions) {
      const cells = [mark(number), revision, time.slice(0, 19), outcome.padEnd(8), by, keys.join(", "), reason ?? ""];
      console.log(printable(cells.join("  ").trimEnd()));
    }
  });
