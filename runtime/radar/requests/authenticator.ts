import { createPublicKey, randomBytes, verify } from "node:crypto";
import { z } from "zod";
import { LIMITS } from "../../../config/limits.ts";
import { isNestedDeeper } from "../../../config/loading/untrusted.ts";
import type { Config } from "../../../config/schema/index.ts";
import { Refusal } from "../../messages/refusal.ts";
import { KEY_PREFIX, MOST_REQUEST_BYTES } from "../../messages/requests.ts";

/** The nonce changes after this many requests, so that their ids need not be kept for ever. */
const MOST_IDS = 4096;
const MOST_DEPTH = LIMITS.configDepth + 2;

const id = z.string().min(1).max(100);
const text = z.string().max(100);
const envelopeSchema = z.object({ signed: z.string(), key: text, signature: text });
const plainSchema = z.looseObject({
  id,
  name: text.optional(),
  site: text.optional(),
  revision: text.optional(),
  nonce: text.optional(),
});
const signedSchema = z.looseObject({ id, name: text, site: text, revision: text, nonce: text });

export interface Admitted {
  request: z.output<typeof plainSchema>;
  /** For the audit trail. */
  by: string;
}

function parseShallow(json: string): unknown {
  if (isNestedDeeper(json, MOST_DEPTH))
    throw new Refusal("invalid", `The request is nested deeper than ${MOST_DEPTH} levels.`);
  try {
    return JSON.parse(json);
  } catch {
    // The parser's own message would quote the payload.
    throw new Refusal("invalid", "The request is not JSON.");
  }
}

function isSignedBy(key: string, signed: string, signature: string): boolean {
  const x = Buffer.from(key.slice(KEY_PREFIX.length), "base64").toString("base64url");
  const publicKey = createPublicKey({ key: { kty: "OKP", crv: "Ed25519", x }, format: "jwk" });
  return verify(null, Buffer.from(signed), publicKey, Buffer.from(signature, "base64"));
}

/** Decides who sent a request, and whether it is meant for this radar now. It reads no clock, which may be wrong. */
export class Authenticator {
  nonce = "";
  readonly #site: string;
  readonly #trusted: Config["remote"]["trusted_keys"];
  readonly #seen = new Set<string>();

  constructor({ site, remote }: Config) {
    this.#site = site.id;
    this.#trusted = remote.trusted_keys;
    this.renew();
  }

  get isFull(): boolean {
    return this.#seen.size >= MOST_IDS;
  }

  /** Voids every signed request made so far. */
  renew(): void {
    this.nonce = randomBytes(12).toString("hex");
    if (this.isFull) this.#seen.clear();
  }

  /** Throws a `Refusal`. `noteId` is told the id as soon as it is known, so that the refusal can be answered. */
  admit(name: string, payload: Buffer, mayBeUnsigned: boolean, noteId: (id: string) => void): Admitted {
    if (payload.length > MOST_REQUEST_BYTES)
      throw new Refusal("invalid", `The request is over the limit of ${MOST_REQUEST_BYTES >> 10} KiB.`);
    const outer = plainSchema.safeParse(parseShallow(payload.toString())).data;
    if (!outer) throw new Refusal("invalid", "A request is an object with an id of up to 100 characters.");
    noteId(outer.id);
    if (outer.version !== undefined && outer.version !== 1)
      throw new Refusal("invalid", "This radar reads requests of version 1.");
    const { request, by } = "signed" in outer ? this.#open(outer) : { request: outer, by: "loopback" };
    if (request === outer && !mayBeUnsigned)
      throw new Refusal("untrusted", "The request is not signed. Give a key that the radar trusts.");
    if ((request.site ?? this.#site) !== this.#site || (request.name ?? name) !== name || request.id !== outer.id)
      throw new Refusal("untrusted", "The request was made for another site or topic.");
    if (this.#seen.has(request.id)) throw new Refusal("repeat", "A request with that id has come before.");
    if ((request.nonce ?? this.nonce) !== this.nonce)
      throw new Refusal("stale", "The request was made before the radar's last start, or over an hour ago.");
    this.#seen.add(request.id);
    return { request, by };
  }

  #open(outer: object): Admitted {
    const envelope = envelopeSchema.safeParse(outer).data;
    const signer = this.#trusted.find(({ key }) => key === envelope?.key);
    if (!envelope || !signer) throw new Refusal("untrusted", "Its key is not among the radar's remote.trusted_keys.");
    if (!isSignedBy(signer.key, envelope.signed, envelope.signature))
      throw new Refusal("untrusted", "Its signature is not right.");
    const request = signedSchema.safeParse(parseShallow(envelope.signed)).data;
    if (!request) throw new Refusal("invalid", "A signed request needs its id, name, site, revision and nonce.");
    return { request, by: signer.name };
  }
}
