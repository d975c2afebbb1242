import fc from "fast-check";
import { expect, test } from "vitest";
import { createConfig } from "../../../../config/index.ts";
import { readSettings, refuseFaults, resolveConfig, withOverride } from "../../../../config/loading/resolve.ts";
import { lockFaults } from "../../../../config/revisions/locks.ts";
import { revisionOf } from "../../../../config/revisions/revision.ts";
import { seal } from "../../../../runtime/messages/sealing.ts";
import { checkLimits } from "../../../../runtime/radar/check/check.ts";
import { ACCIDENT, bounded, seeded } from "../../../fuzz/guard.ts";
import { changedJson, changesIn, oneOf, rareSplices, spliced } from "../../../fuzz/mutations.ts";
import { openDispatcher } from "../../../support/dispatcher.ts";
import { engineer } from "../../../support/remote.ts";

const signer = engineer();
const OWN = { site: { id: "roof" }, remote: { trusted_keys: [signer.trusted] } };
const config = createConfig(OWN);
const BODIES = {
  config: {
    config: {
      waveform: { prt_us: [500, 750], gates: 100 },
      scan: { cuts: [{ type: "ppi", elevation_deg: 1, waveform: { pulses: 32 } }] },
      mqtt: { url: null },
    },
    dry_run: true,
  },
  rollback: { to: 1, dry_run: true },
  history: {},
  standby: {},
  record: { seconds: 1 },
  fetch: { file: "roof.nc", offset: 0 },
  logs: { lines: 3 },
  probe: { range_m: 1000, azimuth_deg: 10, elevation_deg: 1 },
};

/** The checks that a push meets. */
function checked(values) {
  const settings = withOverride(withOverride(readSettings({}), "the radar", OWN), "the push", values);
  const pushed = resolveConfig(structuredClone(settings));
  refuseFaults(settings, lockFaults(config, pushed));
  checkLimits(settings, pushed);
  return { state: "checked", message: "" };
}

/** `payloadOf` is given what the dispatcher has announced. */
async function repliesTo(name, isLocal, payloadOf) {
  const dispatcher = await openDispatcher(config, checked);
  try {
    const payload = payloadOf(dispatcher.announced());
    return await bounded(() => dispatcher.repliesTo(name, payload, isLocal ? "embedded" : "broker"));
  } finally {
    dispatcher.close();
  }
}

const requestOf = (name, nonce = "") => ({
  version: 1,
  id: "one",
  name,
  site: "roof",
  revision: revisionOf(config),
  nonce,
  ...BODIES[name],
});

/** `failed` is the code that an exception of any other kind would get. */
function expectOneAnswer(replies) {
  expect(replies).toEqual([expect.objectContaining({ version: 1, final: true, message: expect.any(String) })]);
  const [{ ok, code, message }] = replies;
  if (!ok) expect(code, message).toMatch(/^(invalid|untrusted|stale|conflict|busy)$/);
  expect(message).not.toMatch(ACCIDENT);
  expect(message.length).toBeLessThan(5000);
  expect({}.polluted).toBeUndefined();
  return ok;
}

test("with any value at any key, a request gets one answer, which is its result or a refusal", async () => {
  const requests = oneOf([...Object.keys(BODIES), ...Array(6).fill("config")]).chain((name) =>
    fc.tuple(
      fc.constant(name),
      fc.oneof(
        changesIn(requestOf(name)),
        changesIn(BODIES[name]).map((changes) => changes.slice(0, 1)),
      ),
      rareSplices,
      fc.boolean(),
    ),
  );
  let obeyed = 0;
  const property = fc.asyncProperty(requests, async ([name, changes, cuts, isSigned]) => {
    const replies = await repliesTo(name, !isSigned, ({ nonce }) => {
      const text = spliced(changedJson(requestOf(name, nonce), changes), cuts);
      return isSigned ? Buffer.from(signer.envelopeOfText("one", String(text))) : text;
    });
    if (expectOneAnswer(replies)) obeyed++;
  });
  await fc.assert(property, seeded(300));
  expect(obeyed).toBeGreaterThan(5);
});

test("an envelope that has been changed anywhere is refused", async () => {
  const envelopeOf = (nonce) => JSON.parse(signer.envelope(requestOf("standby", nonce)));
  const whole = await repliesTo("standby", false, ({ nonce }) => changedJson(envelopeOf(nonce), []));
  expect(expectOneAnswer(whole)).toBe(true);
  const property = fc.asyncProperty(changesIn(envelopeOf()), async (changes) => {
    const replies = await repliesTo("standby", false, ({ nonce }) => changedJson(envelopeOf(nonce), changes));
    expect(expectOneAnswer(replies)).toBe(false);
  });
  await fc.assert(property, seeded(150));
});

test("a sealed password that has been changed is refused", async () => {
  const property = fc.asyncProperty(changesIn({ key: "", data: "" }), async (changes) => {
    fc.pre(changes.every(([path, text]) => path.length > 0 || text !== undefined));
    const replies = await repliesTo("config", true, ({ seal_key }) =>
      Buffer.from(`{"id":"one","config":{},"sealed_password":${changedJson(seal("secret", seal_key), changes)}}`),
    );
    expect(expectOneAnswer(replies)).toBe(false);
  });
  await fc.assert(property, seeded(60));
});
