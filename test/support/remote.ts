import { generateKeyPairSync, randomUUID, sign } from "node:crypto";
import { connectAsync } from "mqtt";
import { onTestFinished } from "vitest";
import { background, MAIN, until } from "./cli.ts";
import { scratchFile } from "./scratch.ts";

/** A radar that costs little, with short sweeps. */
export const LIGHT = {
  "site.id": "roof",
  waveform: { gates: 30, pulses: 32 },
  "simulator.scene": "uniform",
  "processing.clutter.filter": "none",
  "scan.cuts": [{ type: "ppi", elevation_deg: 1, step_deg: 20 }],
};

/** A command that runs while the test goes on hearing messages. */
export async function command(args, env = {}) {
  const running = background(process.execPath, [MAIN, ...args], env);
  return { status: await running.exit, stdout: running.stdout, stderr: running.stderr };
}

/** An engineer's key. It signs by the manual's recipe, and shares no code with Virga's own client. */
export function engineer(name = "on-call") {
  const { publicKey, privateKey } = generateKeyPairSync("ed25519");
  const key = `ed25519:${publicKey.export({ type: "spki", format: "der" }).subarray(-32).toString("base64")}`;
  const envelopeOfText = (id, signed) =>
    JSON.stringify({ id, signed, key, signature: sign(null, Buffer.from(signed), privateKey).toString("base64") });
  return {
    trusted: { name, key },
    file: () => scratchFile("my.key", privateKey.export({ type: "pkcs8", format: "pem" })),
    envelope: (request) => envelopeOfText(request.id, JSON.stringify(request)),
    envelopeOfText,
  };
}

/** A client that sends requests as raw bytes, and keeps all that it hears. */
export async function caller(url, options = {}, site = "roof") {
  const client = await connectAsync(url, { reconnectPeriod: 50, ...options });
  onTestFinished(() => client.endAsync(true));
  const requester = {
    client,
    config: undefined,
    replies: [],
    texts: [],
    bound: (name, body = {}) => ({
      id: randomUUID(),
      name,
      site,
      revision: requester.config.revision,
      nonce: requester.config.nonce,
      ...body,
    }),
    publish: (name, payload, more = {}) =>
      client.publishAsync(`virga/${site}/request/${name}`, payload, { qos: 1, ...more }),
    /** The last word on a payload. */
    async send(name, payload) {
      const from = requester.replies.length;
      await requester.publish(name, payload);
      return until(() => requester.replies.slice(from).find(({ final }) => final));
    },
  };
  client.on("error", () => {});
  client.on("message", (topic, payload) => {
    requester.texts.push(String(payload));
    if (/\/response\/\w+$/.test(topic)) requester.replies.push(JSON.parse(payload));
    else if (topic === `virga/${site}/config`) requester.config = JSON.parse(payload);
  });
  await client.subscribeAsync(
    ["config", "event", "health", "request/+", "response/+"].map((name) => `virga/${site}/${name}`),
    { qos: 1 },
  );
  await until(() => requester.config);
  return requester;
}
