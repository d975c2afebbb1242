// The engineer's end of a request. The command line and the console both use it.
import type { MqttClient } from "mqtt";
import { VirgaError } from "../../config/error.ts";
import {
  type Binding,
  type Envelope,
  fromBase64,
  KEY_PREFIX,
  MOST_REQUEST_BYTES,
  type RequestName,
  type Requests,
  type Response,
  toBase64,
} from "../messages/requests.ts";
import { type ConfigMessage, MESSAGE_VERSION, topicOf } from "../messages/topics.ts";

/** After its first word, a radar may take this long over a trial. */
const TRIAL_MS = 15 * 60_000;

export interface Signer {
  publicKey: string;
  sign(text: string): Promise<string>;
}

/** From the text of a key file. */
export async function signerOf(pem: string): Promise<Signer> {
  try {
    const bytes = fromBase64(/-----BEGIN PRIVATE KEY-----([^-]+)/.exec(pem)?.[1].replace(/\s/g, "") ?? "");
    const key = await crypto.subtle.importKey("pkcs8", bytes, "Ed25519", true, ["sign"]);
    const { x = "" } = await crypto.subtle.exportKey("jwk", key);
    return {
      publicKey: `${KEY_PREFIX}${x.replaceAll("-", "+").replaceAll("_", "/")}=`,
      sign: async (text) => toBase64(await crypto.subtle.sign("Ed25519", key, new TextEncoder().encode(text))),
    };
  } catch {
    throw new VirgaError("usage", "That is not a private key from virga keygen.");
  }
}

export interface Target {
  site: string;
  /** The radar's latest `config` message. */
  latest(): ConfigMessage;
  signer: Signer | undefined;
  timeoutMs: number;
}

export interface Asking<Name extends RequestName> {
  /** The revision that the request is based on. Without it, the latest. */
  revision?: string;
  onProgress?(response: Response<Name>): void;
}

async function payloadOf({ signer }: Target, request: Binding): Promise<string> {
  const signed = JSON.stringify(request);
  if (!signer) return signed;
  const signature = await signer.sign(signed);
  return JSON.stringify({
    version: MESSAGE_VERSION,
    id: request.id,
    signed,
    key: signer.publicKey,
    signature,
  } satisfies Envelope);
}

async function askOnce<Name extends RequestName>(
  client: MqttClient,
  target: Target,
  name: Name,
  body: Requests[Name],
  asking: Asking<Name>,
) {
  const { site, timeoutMs } = target;
  const { revision, nonce } = target.latest();
  const id = toBase64(crypto.getRandomValues(new Uint8Array(12)).buffer);
  const payload = await payloadOf(target, { ...body, id, name, site, revision: asking.revision ?? revision, nonce });
  if (new TextEncoder().encode(payload).length > MOST_REQUEST_BYTES)
    throw new VirgaError("usage", `The request is over the limit of ${MOST_REQUEST_BYTES >> 10} KiB.`);
  const answers = `${topicOf(site, "response")}/${name}`;
  return new Promise<Response<Name>>((resolve, reject) => {
    const end = (settle: () => void) => {
      clearTimeout(timer);
      client.off("message", hear);
      settle();
    };
    const fail = (message: string) => end(() => reject(new VirgaError("network", message)));
    let timer = setTimeout(
      fail,
      timeoutMs,
      `${site} has not answered in ${timeoutMs / 1000} s, so it may or may not have acted. Check that this login may send requests.`,
    );
    const hear = (topic: string, bytes: Uint8Array) => {
      if (topic === topicOf(site, "status") && new TextDecoder().decode(bytes).includes('"offline"'))
        return fail(
          `${site} has gone offline without an answer. A config that was on trial is undone when it starts again.`,
        );
      const response = topic === answers ? parsed<Response<Name>>(bytes) : undefined;
      if (response?.id !== id) return undefined;
      if (response.final) return end(() => resolve(response));
      clearTimeout(timer);
      timer = setTimeout(fail, Math.max(TRIAL_MS, timeoutMs), `${site} has not said how the trial ended.`);
      return asking.onProgress?.(response);
    };
    client.on("message", hear);
    client
      .subscribeAsync(answers, { qos: 1 })
      .then(() => client.publishAsync(`${topicOf(site, "request")}/${name}`, payload, { qos: 1 }))
      .catch((error: Error) => fail(`The broker does not take the request: ${error.message}.`));
  });
}

function parsed<Value>(bytes: Uint8Array): Value | undefined {
  try {
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    return undefined;
  }
}

/** Resolves with the radar's last word, which may be a refusal. A request that only had an old nonce is sent again. */
export async function ask<Name extends RequestName>(
  client: MqttClient,
  target: Target,
  name: Name,
  body: Requests[Name],
  asking: Asking<Name> = {},
): Promise<Response<Name>> {
  const { nonce } = target.latest();
  const response = await askOnce(client, target, name, body, asking);
  return response.code === "stale" && target.latest().nonce !== nonce
    ? askOnce(client, target, name, body, asking)
    : response;
}
