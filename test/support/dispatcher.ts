import { vi } from "vitest";
import { RevisionStore } from "../../config/revisions/store.ts";
import { RequestDispatcher } from "../../runtime/radar/requests/dispatcher.ts";

/** A real dispatcher, before a radar that does nothing. A pushed config's values go to `push`, and orders to `obey`. */
export async function openDispatcher(config, push = (_values) => ({ message: "" }), obey = () => ({ message: "" })) {
  const link = { retain: vi.fn(), room() {} };
  const site = {
    radar: {
      config,
      link,
      counters: { add() {} },
      outputs: { record() {} },
      transmitter: { obey },
      probe: () => "replaced",
    },
    supervisor: {
      inForce: { config, number: 0 },
      push,
      rollback: () => ({ message: "" }),
      history: [],
      forgiveStarts() {},
    },
    store: await RevisionStore.open(undefined),
    log: { warn() {}, info() {}, recent: () => [] },
  };
  const dispatcher = new RequestDispatcher(site);
  return {
    radar: site.radar,
    /** What is on the `config` topic. */
    announced: () => link.retain.mock.lastCall[1],
    async repliesTo(name, payload, route) {
      const replies = [];
      await dispatcher.take(name, payload, route, async (reply) => replies.push(JSON.parse(JSON.stringify(reply))));
      return replies;
    },
    close: () => dispatcher.close(),
  };
}
