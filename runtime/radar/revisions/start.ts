import { causeOf } from "../../../config/error.ts";
import { refuseFaults, resolveConfig, type Settings, withOverride } from "../../../config/loading/resolve.ts";
import { lockFaults } from "../../../config/revisions/locks.ts";
import type { RevisionStore } from "../../../config/revisions/store.ts";
import type { Config } from "../../../config/schema/index.ts";
import { checkLimits } from "../check/check.ts";
import { entryOf, type Ledger } from "./ledger.ts";
import type { Life } from "./life-types.ts";
import { restarted } from "./restart.ts";

/** A revision, laid over the radar's own config. */
export interface Resolved {
  /** 0 is the radar's own config. */
  number: number;
  settings: Settings;
  config: Config;
}

export interface Start extends Resolved {
  life: Life;
  /** Why it is not the last config that was pushed. */
  reasons: string[];
}

export const withOverlay = (local: Settings, overlay: object): Settings =>
  withOverride(local, "the pushed config", overlay);

/** A stored revision over today's local settings. It throws if they no longer fit. Its load was measured when it was pushed. */
export function revisionOver(local: Settings, ledger: Ledger, number: number): Resolved {
  const [overlay, own] = [entryOf(ledger, number)?.overlay, resolveConfig(local)];
  if (!overlay) return { number: 0, settings: local, config: own };
  const settings = withOverlay(local, overlay);
  const config = resolveConfig(settings);
  refuseFaults(settings, lockFaults(own, config));
  checkLimits(settings, config);
  return { number, settings, config };
}

/** The config to start on. The start is counted on the disk first, since it may end in a crash. */
export async function startingPoint(local: Settings, store: RevisionStore, nowSeconds: number): Promise<Start> {
  const { accepted, roughStarts, revisions } = store.state;
  const stored = { accepted, roughStarts, revisions };
  let resolved = revisionOver(local, stored, 0);
  const misfitOf = (number: number) => {
    try {
      resolved = revisionOver(local, stored, number);
      return null;
    } catch (error) {
      return causeOf(error);
    }
  };
  const { life, undone, reasons } = restarted(stored, misfitOf, nowSeconds);
  const failure = life.ledger === stored ? null : await store.save(life.ledger).then(() => null, causeOf);
  for (const entry of undone) await store.audit({ action: "undo", ...entry });
  return {
    ...resolved,
    life: { ...life, rewriteSeconds: failure === null ? null : nowSeconds },
    reasons: [store.damage, ...reasons, failure].filter((reason) => typeof reason === "string"),
  };
}
