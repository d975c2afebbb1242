// A pushed password crosses the broker encrypted: X25519, then HKDF, then AES-256-GCM under a key that is used once.
import {
  createCipheriv,
  createDecipheriv,
  createPublicKey,
  diffieHellman,
  generateKeyPairSync,
  hkdfSync,
  type KeyObject,
} from "node:crypto";
import { Refusal } from "./refusal.ts";
import type { Sealed } from "./requests.ts";

const IV = Buffer.alloc(12);
const TAG_BYTES = 16;

export function sealingKeys(): { publicKey: string; privateKey: KeyObject } {
  const { publicKey, privateKey } = generateKeyPairSync("x25519");
  return { publicKey: publicKey.export({ format: "jwk" }).x ?? "", privateKey };
}

function secretOf(privateKey: KeyObject, x: string): Buffer {
  const publicKey = createPublicKey({ key: { kty: "OKP", crv: "X25519", x }, format: "jwk" });
  return Buffer.from(hkdfSync("sha256", diffieHellman({ privateKey, publicKey }), "", "virga password 1", 32));
}

export function seal(text: string, radarKey: string): Sealed {
  const { publicKey, privateKey } = sealingKeys();
  const cipher = createCipheriv("aes-256-gcm", secretOf(privateKey, radarKey), IV);
  return {
    key: publicKey,
    data: Buffer.concat([cipher.update(text), cipher.final(), cipher.getAuthTag()]).toString("base64"),
  };
}

export function unseal({ key, data }: Sealed, privateKey: KeyObject): string {
  try {
    const bytes = Buffer.from(data, "base64");
    const decipher = createDecipheriv("aes-256-gcm", secretOf(privateKey, key), IV, { authTagLength: TAG_BYTES });
    decipher.setAuthTag(bytes.subarray(-TAG_BYTES));
    return Buffer.concat([decipher.update(bytes.subarray(0, -TAG_BYTES)), decipher.final()]).toString();
  } catch {
    throw new Refusal("invalid", "The password was not sealed for this run of the radar. Push it again.");
  }
}
