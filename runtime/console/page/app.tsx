import { render } from "preact";
import { useEffect, useErrorBoundary, useState } from "preact/hooks";
import { modeNamed } from "../../../config/modes/index.ts";
import { receiverNamed } from "../../../config/receivers/index.ts";
import { longestDwellSeconds } from "../../../config/waveform.ts";
import { type KnownSite, stateOf } from "../../centre/fleet.ts";
import { SITE_ID } from "../../messages/topics.ts";
import { session, useTick } from "./session.ts";
import { ConfigView } from "./views/config.tsx";
import { FleetView, State } from "./views/fleet.tsx";
import { HealthView } from "./views/health.tsx";
import { RainView } from "./views/rain.tsx";
import { SignalView } from "./views/signal.tsx";
import { SweepView } from "./views/sweep.tsx";
import { WindView } from "./views/wind.tsx";
import type { Watched } from "./watched.ts";

const VIEWS = {
  Sweep: SweepView,
  Signal: SignalView,
  Wind: WindView,
  Rain: RainView,
  Health: HealthView,
  Config: ConfigView,
};
/** An antenna may take this long to reach its next cut. */
const SILENT_SECONDS = 10;

/** Why what is shown is not live, if it is not. */
function oldness(site: KnownSite | undefined, watched: Watched | undefined): string | undefined {
  if (!session.isConnected)
    return session.hasConnected
      ? "NO CONNECTION. The radar or its broker is down, or cannot be reached."
      : "Connecting…";
  if (!site || !watched) return undefined;
  const state = stateOf(site, performance.now());
  const last = site.health ? ` It last reported at ${site.health.time}.` : "";
  if (state === "offline") return `OFFLINE. The radar has left its broker.${last}`;
  if (state === "stale") return `STALE. The radar has fallen silent.${last}`;
  if (state === "standby") return "STANDBY. The radar is not transmitting.";
  if (site.config?.config.mqtt?.radials?.fields?.length === 0) return undefined;
  const silentSeconds = Math.floor((performance.now() - watched.heardMs) / 1000);
  const dwellSeconds = site.config?.config.scan?.cuts ? longestDwellSeconds(site.config.config) : 0;
  return silentSeconds > SILENT_SECONDS + 3 * dwellSeconds
    ? `STALE. No radial has come for ${silentSeconds} s.`
    : undefined;
}

/** A message of the wrong shape spoils one view, and leaves the rest of the page. */
function Guarded({ view: View, watched }: { view: typeof SweepView; watched: Watched }) {
  const [error] = useErrorBoundary();
  return error ? (
    <p class="fault">This view cannot show what the radar sent: {String(error)}</p>
  ) : (
    <View watched={watched} />
  );
}

function App() {
  useTick(250);
  const [hash, setHash] = useState(location.hash);
  useEffect(() => addEventListener("hashchange", () => setHash(location.hash)), []);
  const { sites } = session.fleet;
  const [, named = "", viewName] = hash.split("/");
  const id = SITE_ID.test(named) ? named : hash !== "#/" && sites.size === 1 ? [...sites.keys()][0] : undefined;
  session.watch(id);
  const { watched } = session;
  const site = id === undefined ? undefined : sites.get(id);
  const names = Object.keys(VIEWS) as (keyof typeof VIEWS)[];
  const homeView = modeNamed(site?.config?.config.mode)?.swingsBeams ? "Wind" : "Sweep";
  const receiver = receiverNamed(site?.health?.receiver);
  const view = names.find((name) => name.toLowerCase() === viewName) ?? homeView;
  const [old, alarms] = [oldness(site, watched), site?.health?.alarms ?? []];
  document.title = `${old ? "⚠ " : ""}${id ?? "Radars"} · Virga`;
  return (
    <>
      <header>
        <h1>Virga</h1>
        {(sites.size > 1 || (id && !site)) && <a href="#/">All radars</a>}
        {site && <strong>{site.config?.config.site?.name || site.id}</strong>}
        {site && <State site={site} />}
        {receiver?.isLive && !receiver.drivesTransmitter && <span class="faint">simulated</span>}
        {id && (
          <nav>
            {names.map((name) => (
              <a key={name} href={`#/${id}/${name.toLowerCase()}`} aria-current={name === view ? "page" : undefined}>
                {name}
              </a>
            ))}
          </nav>
        )}
      </header>
      {old && (
        <p class="banner" role="alert">
          {old}
        </p>
      )}
      {alarms.length > 0 && (
        <p class="banner alarm">{alarms.map(({ name, message }) => `Alarm, ${name}: ${message}`).join(" ")}</p>
      )}
      <main class={old ? "old" : ""}>
        {watched ? <Guarded key={`${id} ${view}`} view={VIEWS[view]} watched={watched} /> : <FleetView />}
      </main>
    </>
  );
}

render(<App />, document.body);
