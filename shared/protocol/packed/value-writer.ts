import type { Fields, FieldType } from "../../ecs/fields/field.ts";
import { SLOT_MASK } from "../../ecs/storage/entities.ts";
import { bitLength, BitWriter } from "./bits.ts";
import { editsOf } from "./edits.ts";
import { lanesOf } from "./lanes.ts";
import { DATA, DECIMAL_SCALES, type Entries, ESCAPE, formOf, FORMS, identical, KEYS } from "./value-forms.ts";
import { LETTERS, NARROW_BITS, OBJECT_FORM, UNIT_BITS, zeroOf } from "./value-forms.ts";

/** A shorter run of numbers or characters costs less when it is written again. */
const LEAST_RUN = 4;

/** Writes values of any field type, in the forms of `value-forms.ts`. */
export class ValueWriter extends BitWriter {
  /** Whole numbers near this are short, since many are ticks. */
  tick = 0;
  /** Whether a new item of a list is written against the one before. See `ValueReader.chained`. */
  chained = true;

  value(type: FieldType, value: unknown, base: unknown = zeroOf(type)): void {
    if (type.kind === "bool") this.flag(value === true);
    else if (!this.flag(identical(value, base))) this.change(type, value, base);
  }

  record(fields: Fields, value: Entries, base?: Entries): void {
    for (const key in fields) this.value(fields[key].type, value[key], base?.[key]);
  }

  /** For a value that is known to differ from its base. */
  change(type: FieldType, value: unknown, base: unknown): void {
    switch (type.kind) {
      case "bool":
        return void this.flag(value === true);
      case "enum":
        return this.bits(type.values.indexOf(value as string), lanesOf(type).width);
      case "int":
        return this.#int(value as number, base as number);
      case "f32":
      case "f64":
        return this.#float(type, value as number);
      case "entity":
        return this.entity(value as number);
      case "string":
        return this.text(value as string, base as string);
      case "optional":
        if (this.flag(value !== null)) this.value(type.of.type, value, base ?? undefined);
        return;
      case "struct":
        return this.record(type.fields, value as Entries, base as Entries);
      case "list":
        return this.#list(type.of.type, value as unknown[], base as unknown[]);
      case "data":
        return this.#data(value, base);
      default:
        return this.#small(type, value as number, base as number);
    }
  }

  entity(entity: number): void {
    this.whole(entity & SLOT_MASK);
    this.generation(entity);
  }

  generation(entity: number): void {
    if (this.flag(entity > SLOT_MASK)) this.whole(Math.floor(entity / (SLOT_MASK + 1)));
  }

  text(text: string, base = ""): void {
    this.#edits(text, base, LEAST_RUN, (at) => {
      const letter = LETTERS.indexOf(text[at]);
      this.bits(letter < 0 ? ESCAPE : letter, 6);
      if (letter >= 0) return;
      const unit = text.charCodeAt(at);
      const size = unit < 0x80 ? 0 : unit < 0x800 ? 1 : 2;
      if (this.flag(size > 0)) this.flag(size > 1);
      this.bits(unit, UNIT_BITS[size]);
    });
  }

  #small(type: FieldType, value: number, base: number): void {
    const lanes = lanesOf(type);
    const code = lanes.low(value);
    const distance = (code - lanes.low(base)) | 0;
    if (lanes.width > NARROW_BITS && this.flag(bitLength(Math.abs(distance)) + 4 < lanes.width))
      this.signed(distance);
    else this.bits(code, lanes.width);
  }

  #int(value: number, base: number): void {
    const [fromBase, fromTick] = [Math.abs(value - base), Math.abs(value - this.tick)];
    const nearest = Math.min(fromBase, fromTick, Math.abs(value));
    const origin = nearest === fromBase ? 0 : nearest === fromTick ? 1 : 2;
    this.golomb(origin);
    this.signed(value - (origin === 0 ? base : origin === 1 ? this.tick : 0));
  }

  #float(type: FieldType, value: number): void {
    const lanes = lanesOf(type);
    const single = type.kind === "f32";
    const places = DECIMAL_SCALES.findIndex((scale) => {
      const digits = Math.round(value * scale);
      return (
        Math.abs(digits) < (single ? 0x100000 : 1e15) &&
        (single ? Math.fround(digits / scale) : digits / scale) === value
      );
    });
    if (this.flag(places >= 0)) {
      this.bits(places, 2);
      return this.signed(Math.round(value * DECIMAL_SCALES[places]));
    }
    this.bits(lanes.low(value), 32);
    if (!single) this.bits(lanes.high(value), 32);
  }

  #list(type: FieldType, items: readonly unknown[], base: readonly unknown[]): void {
    const small = typeof items[0] === "number" || typeof items[0] === "boolean";
    this.#edits(items, base, small ? LEAST_RUN : 1, (at, place) =>
      this.value(type, items[at], place < base.length || !this.chained ? base[place] : items[at - 1]),
    );
  }

  /** `item` gets a new item's index, and the index in `base` of the one whose place it takes. */
  #edits<T>(
    items: ArrayLike<T>,
    base: ArrayLike<T>,
    least: number,
    item: (at: number, place: number) => void,
  ): void {
    let at = 0;
    let place = 0;
    for (const { fresh, from, length } of editsOf(items, base, identical, least)) {
      this.golomb(fresh, 1);
      for (let i = 0; i < fresh; i++) item(at++, place++);
      if (base.length === 0 || !this.flag(length > 0)) return;
      this.whole(length - 1);
      if (this.flag(from !== place)) this.signed(from - place);
      at += length;
      place = from + length;
    }
  }

  #data(value: unknown, base: unknown): void {
    const form = formOf(value);
    const like = formOf(base) === form ? base : undefined;
    this.bits(form, 3);
    if (form < FORMS.length) return this.change(FORMS[form], value, like ?? zeroOf(FORMS[form]));
    if (form !== OBJECT_FORM) return;
    const [entries, old] = [value as Entries, (like ?? {}) as Entries];
    const keys = Object.keys(entries);
    this.value(KEYS, keys, Object.keys(old));
    for (const key of keys) this.value(DATA, entries[key], Object.hasOwn(old, key) ? old[key] : null);
  }
}
