/** What has been built for each key. It is emptied when full, so input whose shape never settles cannot fill memory. */
export class Cache<Value> {
  readonly #values = new Map<string, Value>();
  readonly #most: number;

  constructor(most: number) {
    this.#most = most;
  }

  get(key: string, build: () => Value): Value {
    let value = this.#values.get(key);
    if (value === undefined) {
      if (this.#values.size === this.#most) this.#values.clear();
      value = build();
      this.#values.set(key, value);
    }
    return value;
  }
}
