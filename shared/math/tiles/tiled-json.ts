/** One object of a Tiled file, and where it is in the file. Each reader throws an error that names that place. */
export class TiledJson {
  readonly #value: Readonly<Record<string, unknown>>;
  readonly #where: string;

  constructor(value: unknown, where: string) {
    this.#where = where;
    if (typeof value !== "object" || value === null || Array.isArray(value))
      this.fail("it is not a JSON object");
    this.#value = value as Record<string, unknown>;
  }

  fail(problem: string): never {
    throw new Error(`Cannot read ${this.#where}: ${problem}`);
  }

  raw(key: string): unknown {
    return this.#value[key];
  }

  number(key: string, fallback?: number): number {
    const value = this.#value[key] ?? fallback;
    return Number.isFinite(value) ? (value as number) : this.fail(`"${key}" must be a number`);
  }

  count(key: string): number {
    const value = this.number(key);
    return Number.isInteger(value) && value > 0
      ? value
      : this.fail(`"${key}" must be a whole number above 0`);
  }

  text(key: string, fallback?: string): string {
    const value = this.#value[key] ?? fallback;
    return typeof value === "string" ? value : this.fail(`"${key}" must be text`);
  }

  /** The items of a list, which may be missing. In errors, each is called by its `noun` and its name or id. */
  list(key: string, noun: string): TiledJson[] {
    const items = this.#value[key] ?? [];
    if (!Array.isArray(items)) this.fail(`"${key}" must be a list`);
    return items.map((item: { name?: unknown; id?: unknown } | null, index) => {
      const name = item?.name ? JSON.stringify(item.name) : String(item?.id ?? index);
      return new TiledJson(item, `${noun} ${name} of ${this.#where}`);
    });
  }

  /** The custom properties, by name. */
  properties(): Readonly<Record<string, unknown>> {
    const entries = this.list("properties", "property").map((each) => [each.text("name"), each.raw("value")]);
    return Object.fromEntries(entries);
  }
}
