import { type KnownSite, stateOf } from "../../../centre/fleet.ts";
import { session } from "../session.ts";

export function State({ site }: { site: KnownSite }) {
  const state = session.isConnected ? stateOf(site, performance.now()) : "unknown";
  return <span class={`state ${state}`}>{state === "online" ? state : state.toUpperCase()}</span>;
}

export function FleetView() {
  const sites = session.fleet.troubledFirst(performance.now());
  if (sites.length === 0) return <p>No radar is known at this broker.</p>;
  return (
    <section class="card">
      <table>
        <tr>
          {["Radar", "State", "Alarms", "Radials", "Late", "Spool", "Revision"].map((head) => (
            <th key={head}>{head}</th>
          ))}
        </tr>
        {sites.map((site) => (
          <tr key={site.id}>
            <td>
              <a href={`#/${site.id}`}>{site.id}</a>
            </td>
            <td>
              <State site={site} />
            </td>
            <td class="fault">{site.health?.alarms.map(({ name }) => name).join(", ")}</td>
            <td>{site.health?.radials}</td>
            <td>{site.health?.deadline_misses}</td>
            <td>{site.health?.spool?.messages}</td>
            <td>{site.config?.revision}</td>
          </tr>
        ))}
      </table>
    </section>
  );
}
