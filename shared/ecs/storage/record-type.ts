import { wrongKind } from "./component.ts";
import { within } from "../fields/errors.ts";
import { acceptRecord } from "../fields/accept.ts";
import { checkFields, type Fields, type Values } from "../fields/field.ts";
import { checkName } from "../fields/layout.ts";

/** A named set of fields that is passed around and not stored: a message, an event or an effect. */
export interface RecordType<Kind extends string, F extends Fields = Fields> {
  readonly kind: Kind;
  readonly name: string;
  readonly fields: F;
}

/** An event, a message or an effect with its values. Call the definition to make one. */
export interface RecordValue<Type> {
  readonly type: Type;
  readonly data: Readonly<Record<string, unknown>>;
}

/** Calling a definition checks the values, and gives what is to be sent. */
export type Maker<Type, F extends Fields> = (values?: Partial<Values<F>>) => RecordValue<Type>;

/** Refuses another kind of record, and a definition that was not called. */
export function checkRecord(kind: string, value: RecordValue<RecordType<string>>): void {
  if (value?.type?.kind === kind) return;
  const { kind: own, name } = Object(value);
  throw own === kind
    ? new Error(`call the ${kind} to give its values, as in ${name}()`)
    : wrongKind(kind, value);
}

export function defineRecord<T>(kind: string, name: string, fields: Fields, extra: object = {}): T {
  checkName(kind, name);
  checkFields(name, fields);
  const type = (values: unknown = {}): RecordValue<unknown> => {
    try {
      return { type, data: acceptRecord(fields, values, false) };
    } catch (error) {
      throw within(error, name);
    }
  };
  return Object.assign(Object.defineProperty(type, "name", { value: name }), { kind, fields }, extra) as T;
}
