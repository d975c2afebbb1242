import { createHash } from "node:crypto";
import type { Config } from "../schema/index.ts";

export function withoutSecrets(config: Config): Config {
  const { password: _, ...mqtt } = config.mqtt;
  return { ...config, mqtt };
}

/** Names a config by its content, so that equal configs have equal revisions on every radar. */
export const revisionOf = (config: Config): string =>
  createHash("sha256")
    .update(JSON.stringify(withoutSecrets(config)))
    .digest("hex")
    .slice(0, 12);
