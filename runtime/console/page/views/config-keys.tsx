import { useEffect, useState } from "preact/hooks";
import { valueAt } from "../../../../config/loading/layer.ts";
import type { Reply } from "../../../messages/requests.ts";
import type { KeyHelp } from "../../key-help.ts";

/** What has been typed, by key. */
export type Edits = Record<string, { text: string; value: unknown }>;

interface Props {
  config: object;
  edits: Edits;
  faults: Reply["faults"];
  isLocked: boolean;
  onEdit(edits: Edits): void;
}

const textOf = (value: unknown, { isText }: KeyHelp): string =>
  value === null || value === undefined ? "" : isText ? String(value) : JSON.stringify(value);

/** What is not JSON goes as text, and the radar's schema says what is wrong with it. */
function valueFrom(text: string, { isText, isNullable }: KeyHelp): unknown {
  if (text === "" && (isNullable || !isText)) return null;
  try {
    const value: unknown = isText ? text : JSON.parse(text);
    return typeof value === "number" && !Number.isFinite(value) ? text : value;
  } catch {
    return text;
  }
}

export function ConfigKeys({ config, edits, faults = [], isLocked, onEdit }: Props) {
  const [keys, setKeys] = useState<KeyHelp[]>([]);
  const [search, setSearch] = useState("");
  useEffect(() => {
    fetch("keys.json")
      .then(async (response) => setKeys(await response.json()))
      .catch(() => {
        // The page's banner says that the radar is out of reach, and this view asks again when it is next opened.
      });
  }, []);
  const row = (key: KeyHelp) => {
    const { name, unit, minimum, maximum, options } = key;
    const own = textOf(valueAt(config, name.split(".")), key);
    const onInput = ({ currentTarget: { value: text } }: { currentTarget: { value: string } }) => {
      const { [name]: _, ...others } = edits;
      onEdit(text === own ? others : { ...others, [name]: { text, value: valueFrom(text, key) } });
    };
    const common = { id: name, value: edits[name]?.text ?? own, readOnly: isLocked, onInput };
    const problems = faults.filter((fault) => `${fault.key}.`.startsWith(`${name}.`));
    return (
      <div key={name} class={name in edits ? "key changed" : "key"}>
        <label for={name}>{name}</label>
        {own.length > 30 && !key.isText ? (
          <textarea rows={4} {...common} />
        ) : (
          <input autocomplete="off" spellcheck={false} {...common} />
        )}
        <small>
          {key.description.replaceAll("`", "")} {options.length > 0 && `One of ${options.join(", ")}.`}
          {minimum !== undefined && `From ${minimum} to ${maximum}${unit && ` ${unit}`}.`}
        </small>
        {problems.map(({ key: at, problem }) => (
          <span key={at} class="fault">{`${at} ${problem}.`}</span>
        ))}
      </div>
    );
  };
  const isFound = ({ name, description }: KeyHelp) =>
    `${name} ${description}`.toLowerCase().includes(search.trim().toLowerCase());
  return (
    <section class="card">
      <div class="controls">
        <input
          type="search"
          aria-label="Find a key"
          placeholder="Find a key"
          onInput={(event) => setSearch(event.currentTarget.value)}
        />
      </div>
      <div class="keys">{keys.filter(isFound).map(row)}</div>
    </section>
  );
}
