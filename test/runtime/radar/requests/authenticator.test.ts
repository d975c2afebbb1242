import { expect, test } from "vitest";
import { createConfig } from "../../../../config/index.ts";
import { Authenticator } from "../../../../runtime/radar/requests/authenticator.ts";
import { engineer } from "../../../support/remote.ts";

const [me, stranger] = [engineer(), engineer("stranger")];
const config = createConfig({ site: { id: "roof" }, remote: { trusted_keys: [me.trusted] } });

function radar() {
  const authenticator = new Authenticator(config);
  return {
    authenticator,
    request: { id: "one", name: "transmit", site: "roof", revision: "abc", nonce: authenticator.nonce },
    /** Who it is from, or the code of its refusal. */
    verdictOn(payload) {
      try {
        return authenticator.admit("transmit", Buffer.from(payload), false, () => {}).by;
      } catch (error) {
        return error.code;
      }
    },
  };
}

const without = (key) => (request) => me.envelope({ ...request, [key]: undefined });
const withMore = (more) => (request) => JSON.stringify({ ...JSON.parse(me.envelope(request)), ...more });

test.each([
  ["is not signed", (request) => JSON.stringify(request), "untrusted"],
  ["is signed by a stranger", (request) => stranger.envelope(request), "untrusted"],
  [
    "names a key that did not sign it",
    (it) => stranger.envelope(it).replace(stranger.trusted.key, me.trusted.key),
    "untrusted",
  ],
  ["was altered after it was signed", (request) => me.envelope(request).replace('\\"abc', '\\"xyz'), "untrusted"],
  ["is for another site", (request) => me.envelope({ ...request, site: "mast" }), "untrusted"],
  ["was made as a standby", (request) => me.envelope({ ...request, name: "standby" }), "untrusted"],
  ["has another id outside", withMore({ id: "two" }), "untrusted"],
  ["was made before the radar's last start", () => me.envelope(radar().request), "stale"],
  ["has no nonce", without("nonce"), "invalid"],
  ["has no site", without("site"), "invalid"],
  ["has no name", without("name"), "invalid"],
  ["has no revision", without("revision"), "invalid"],
  ["is of a later version", withMore({ version: 2 }), "invalid"],
  ["is too long", withMore({ more: "x".repeat(256 << 10) }), "invalid"],
  ["is too deep", withMore({ more: JSON.parse(`${"[".repeat(20)}${"]".repeat(20)}`) }), "invalid"],
])("a request to transmit that %s is refused, and does not use up its id", (_, payloadOf, code) => {
  const { request, verdictOn } = radar();
  expect([verdictOn(payloadOf(request)), verdictOn(me.envelope(request))]).toEqual([code, "on-call"]);
});

test("a request is obeyed once, and one that is held back lapses with its nonce", () => {
  const { authenticator, request, verdictOn } = radar();
  const [sent, withheld] = [me.envelope(request), me.envelope({ ...request, id: "two" })];
  expect([verdictOn(sent), verdictOn(sent)]).toEqual(["on-call", "repeat"]);
  authenticator.renew();
  expect([verdictOn(sent), verdictOn(withheld)]).toEqual(["repeat", "stale"]);
});
