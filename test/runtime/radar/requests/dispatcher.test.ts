import { expect, onTestFinished, test, vi } from "vitest";
import { createConfig } from "../../../../config/index.ts";
import { HANDLERS } from "../../../../runtime/radar/requests/handlers.ts";
import { openDispatcher } from "../../../support/dispatcher.ts";
import { engineer } from "../../../support/remote.ts";

const me = engineer();
const config = createConfig({ site: { id: "roof" }, remote: { trusted_keys: [me.trusted] } });

/** A dispatcher on a fake clock, whose handlers only note what was obeyed. */
async function radar() {
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval", "hrtime"] });
  const site = { obeyed: [], requests: 0, work: undefined };
  const spies = ["transmit", "standby", "history"].map((name) =>
    vi.spyOn(HANDLERS, name).mockImplementation(async () => {
      site.obeyed.push(name);
      if (name !== "standby") await site.work;
      return { message: "" };
    }),
  );
  const { announced, repliesTo, close } = await openDispatcher(config);
  onTestFinished(() => {
    close();
    for (const spy of spies) spy.mockRestore();
    vi.useRealTimers();
  });
  return Object.assign(site, {
    signed(name, more = {}) {
      const { revision, nonce } = announced();
      return me.envelope({ id: `request ${site.requests++}`, name, site: "roof", revision, nonce, ...more });
    },
    async outcomeOf(name, payload, route = "broker") {
      const [{ ok, code }] = await repliesTo(name, Buffer.from(payload), route);
      return ok ? "obeyed" : code;
    },
  });
}

test.each([
  ["embedded", "obeyed", ["transmit"]],
  ["broker", "untrusted", []],
  ["console", "untrusted", []],
])("an unsigned request to transmit, by the route %s, is %s", async (route, outcome, obeyed) => {
  const site = await radar();
  expect([await site.outcomeOf("transmit", '{"id":"a"}', route), site.obeyed]).toEqual([outcome, obeyed]);
});

test("a request that was held back for an hour is void", async () => {
  const { signed, outcomeOf, obeyed } = await radar();
  const withheld = signed("transmit");
  vi.advanceTimersByTime(3_600_000);
  expect([await outcomeOf("transmit", withheld), obeyed]).toEqual(["stale", []]);
  expect(await outcomeOf("transmit", signed("transmit"))).toBe("obeyed");
});

test("when the ids are too many to keep, the requests that had them become void", async () => {
  const { signed, outcomeOf } = await radar();
  const old = signed("transmit");
  expect(await outcomeOf("transmit", old)).toBe("obeyed");
  for (let id = 1; id < 4096; id++) {
    vi.advanceTimersByTime(10);
    await outcomeOf("history", `{"id":"${id}"}`, "embedded");
  }
  expect(await outcomeOf("transmit", old)).toBe("stale");
});

test("a request made for another revision is refused, unless it is a standby", async () => {
  const { signed, outcomeOf, obeyed } = await radar();
  const ask = (name) => outcomeOf(name, signed(name, { revision: "earlier" }));
  expect([await ask("transmit"), await ask("standby"), obeyed]).toEqual(["conflict", "obeyed", ["standby"]]);
});

test("a radar that is too busy for any other request still takes a standby", async () => {
  const site = await radar();
  const ask = (name) => site.outcomeOf(name, site.signed(name));
  site.work = new Promise(() => {});
  for (let count = 0; count < 8; count++) void ask("history");
  expect([await ask("transmit"), await ask("standby")]).toEqual(["busy", "obeyed"]);
});

test("the radar leaves its broker after a push only once a standby under way has been answered too", async () => {
  const [ends, steps] = [{}, []];
  const held = (name) => new Promise((resolve) => Object.assign(ends, { [name]: () => resolve({ message: "" }) }));
  const push = (_, { answerSent }) => answerSent.then(() => steps.push("may leave")) && held("config");
  const dispatcher = await openDispatcher(createConfig({}), push, held);
  onTestFinished(dispatcher.close);
  for (const name of ["config", "standby"])
    void dispatcher.repliesTo(name, Buffer.from(JSON.stringify({ id: name, config: {} })), "embedded");
  for (const name of ["config", "standby"]) {
    steps.push(name);
    ends[name]();
    await new Promise(setImmediate);
  }
  expect(steps).toEqual(["config", "standby", "may leave"]);
});

test("a radar that is stopping takes a standby and answers questions, and refuses any other change", async () => {
  const dispatcher = await openDispatcher(createConfig({}));
  onTestFinished(dispatcher.close);
  dispatcher.radar.isStopping = true;
  const taken = [];
  for (const name of ["config", "rollback", "transmit", "record", "standby", "history"]) {
    const [reply] = await dispatcher.repliesTo(
      name,
      Buffer.from(JSON.stringify({ id: name, config: {}, seconds: 1 })),
      "embedded",
    );
    taken.push(reply.ok || reply.message);
  }
  expect(taken).toEqual([...Array(4).fill("The radar is stopping."), true, true]);
});
