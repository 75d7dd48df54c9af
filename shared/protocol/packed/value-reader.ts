import type { Fields, FieldType } from "../../ecs/fields/field.ts";
import { sealData } from "../../ecs/fields/plain-data.ts";
import { SLOT_MASK } from "../../ecs/storage/entities.ts";
import { BitReader, check } from "./bits.ts";
import { lanesOf } from "./lanes.ts";
import { DATA, DECIMAL_SCALES, type Entries, ESCAPE, formOf, FORMS, KEYS, LETTERS } from "./value-forms.ts";
import { NARROW_BITS, NULL_FORM, OBJECT_FORM, UNIT_BITS, zeroOf } from "./value-forms.ts";

/** Reads what a `ValueWriter` wrote. Its values are frozen, and share what did not change with their base. */
export class ValueReader extends BitReader {
  tick = 0;
  /**
   * With this, one bit can repeat an item of any size, and a few can describe a value too large to walk.
   * So it is off for what comes from a client.
   */
  chained = true;
  /** How many more levels `data` may nest. */
  depth = 1024;

  value(type: FieldType, base: unknown = zeroOf(type)): unknown {
    if (type.kind === "bool") return this.flag();
    return this.flag() ? base : this.change(type, base);
  }

  record(fields: Fields, base?: Entries): Entries {
    const record: Record<string, unknown> = {};
    for (const key in fields) record[key] = this.value(fields[key].type, base?.[key]);
    return Object.freeze(record);
  }

  change(type: FieldType, base: unknown): unknown {
    switch (type.kind) {
      case "bool":
        return this.flag();
      case "enum":
        return type.values[this.#cell(type, this.bits(lanesOf(type).width))];
      case "int":
        return this.#int(base as number);
      case "f32":
      case "f64":
        return this.#float(type);
      case "entity":
        return this.entity();
      case "string":
        return this.text(base as string);
      case "optional":
        return this.flag() ? this.value(type.of.type, base ?? undefined) : null;
      case "struct":
        return this.record(type.fields, base as Entries);
      case "list":
        return this.#list(type.of.type, base as unknown[]);
      case "data":
        return sealData(this.#data(base));
      default: {
        const lanes = lanesOf(type);
        const near = lanes.width > NARROW_BITS && this.flag();
        return this.#cell(type, near ? lanes.low(base as number) + this.signed() : this.bits(lanes.width));
      }
    }
  }

  entity(): number {
    return this.entityAt(this.whole());
  }

  /** Reads the generation of the entity in `slot`. */
  entityAt(slot: number): number {
    const entity = this.flag() ? this.whole() * (SLOT_MASK + 1) + slot : slot;
    check(slot <= SLOT_MASK && Number.isSafeInteger(entity), "an id is out of range");
    return entity;
  }

  text(base = ""): string {
    const parts: string[] = [];
    this.#edits(
      base.length,
      () => {
        const letter = this.bits(6);
        if (letter !== ESCAPE) return parts.push(LETTERS[letter]);
        parts.push(String.fromCharCode(this.bits(UNIT_BITS[this.flag() ? (this.flag() ? 2 : 1) : 0])));
      },
      (from, to) => parts.push(base.slice(from, to)),
    );
    return parts.join("");
  }

  #cell(type: FieldType, low: number, high = 0): number {
    const cell = lanesOf(type).join(low | 0, high | 0);
    check(!Number.isNaN(cell), "a number is out of range");
    return cell;
  }

  #int(base: number): number {
    const value = [base, this.tick, 0][this.golomb()] + this.signed();
    check(Number.isSafeInteger(value), "a number is out of range");
    return value;
  }

  #float(type: FieldType): number {
    const single = type.kind === "f32";
    if (!this.flag()) return this.#cell(type, this.bits(32), single ? 0 : this.bits(32));
    const scale = DECIMAL_SCALES[this.bits(2)];
    const value = this.signed() / scale;
    return single ? Math.fround(value) : value;
  }

  #list(type: FieldType, base: readonly unknown[]): readonly unknown[] {
    const items: unknown[] = [];
    this.#edits(
      base.length,
      (place) => {
        const like = place < base.length || !this.chained ? base[place] : items[items.length - 1];
        items.push(this.value(type, like));
      },
      (from, to) => {
        for (let i = from; i < to; i++) items.push(base[i]);
      },
    );
    return Object.freeze(items);
  }

  #edits(old: number, item: (place: number) => unknown, copy: (from: number, to: number) => unknown): void {
    for (let place = 0, spare = old; ;) {
      for (let fresh = this.golomb(1); fresh > 0; fresh--) item(place++);
      if (old === 0 || !this.flag()) return;
      const length = this.whole() + 1;
      if (this.flag()) place += this.signed();
      check(place >= 0 && place + length <= old && (spare -= length) >= 0, "an edit is out of range");
      copy(place, (place += length));
    }
  }

  #data(base: unknown): unknown {
    const form = this.bits(3);
    if (form === NULL_FORM) return null;
    check(form <= OBJECT_FORM, "a value has no known form");
    check(--this.depth >= 0, "a value nests too deep");
    const like = formOf(base) === form ? base : undefined;
    const value =
      form === OBJECT_FORM
        ? this.#object((like ?? {}) as Entries)
        : this.change(FORMS[form], like ?? zeroOf(FORMS[form]));
    this.depth++;
    return value;
  }

  #object(old: Entries): Entries {
    const keys = this.value(KEYS, Object.keys(old)) as string[];
    return Object.fromEntries(
      keys.map((key) => [key, this.value(DATA, Object.hasOwn(old, key) ? old[key] : null)]),
    );
  }
}
