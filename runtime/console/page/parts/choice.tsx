interface Props<Value> {
  label: string;
  value: Value;
  options: [value: Value, words: string][];
  onChoose(value: Value): void;
}

export function Choice<Value extends string>({ label, value, options, onChoose }: Props<Value>) {
  return (
    <label>
      {label}{" "}
      <select aria-label={label} value={value} onChange={(event) => onChoose(event.currentTarget.value as Value)}>
        {options.map(([option, words]) => (
          <option key={option} value={option}>
            {words}
          </option>
        ))}
      </select>
    </label>
  );
}
