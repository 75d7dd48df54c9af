import { type ComponentType, wrongKind } from "../storage/component.ts";
import type { Entity } from "../storage/entities.ts";
import type { Fields, Values } from "../fields/field.ts";
import type { Log } from "../storage/log.ts";
import type { Binding, Param, SystemContext } from "../query/binding.ts";
import { defineRecord, type Maker, type RecordType } from "../storage/record-type.ts";
import type { Storage } from "../storage/world-storage.ts";

export type MessageType<F extends Fields = Fields> = RecordType<"message", F>;
export type Message<F extends Fields = Fields> = MessageType<F> & Maker<MessageType, F>;

/** Defines a message: data that systems write and others read, in the same tick or the next. */
export function message<F extends Fields = Record<never, never>>(
  name: string,
  fields: F = {} as F,
): Message<F> {
  return defineRecord("message", name, fields);
}

export function logOf(storage: Storage, type: MessageType): Log {
  if (type?.kind !== "message") throw wrongKind("message", type);
  const log = storage.log(`#message:${type.name}`);
  if ((log.type ??= type) !== type)
    throw new Error(`two different messages in one world are named "${type.name}"; rename one`);
  return log;
}

/** One system's place in a stream. Iterating takes each item once. */
export interface MessageReader<T> extends Iterable<T> {
  readonly unread: number;
  /** Takes the unread items, oldest first. */
  read(): T[];
}

export interface MessageWriter<F extends Fields> {
  write(values?: Partial<Values<F>>): void;
}

function bindReader<T>(log: Log, { key }: SystemContext): Binding<MessageReader<T>> {
  const value: MessageReader<T> = {
    get unread() {
      return log.unread(key);
    },
    read: () => log.read(key) as T[],
    [Symbol.iterator]: () => value.read()[Symbol.iterator](),
  };
  // Removals are logged only while the log has a cursor, so one is opened at once. A rollback to before
  // the first run of a one-shot system closes it, so each run opens it too.
  const open = (): MessageReader<T> => {
    log.unread(key);
    return value;
  };
  return { value: open(), fetch: open };
}

/** A system parameter that reads messages, with a cursor of its own. */
export function reader<F extends Fields>(type: MessageType<F>): Param<MessageReader<Readonly<Values<F>>>> {
  return {
    bind(context) {
      context.access.reads.add(type.name);
      return bindReader(logOf(context.world.storage, type), context);
    },
  };
}

/** A system parameter that writes messages. */
export function writer<F extends Fields>(type: Message<F>): Param<MessageWriter<F>> {
  return {
    bind({ world, access }) {
      access.writes.add(type.name);
      const log = logOf(world.storage, type);
      return { value: { write: (values) => log.push(type(values).data) } };
    },
  };
}

/** A system parameter that reads the entities that lost `component`, by removal or by despawning. */
export function removals(component: ComponentType): Param<MessageReader<Entity>> {
  return { bind: (context) => bindReader(context.world.storage.removals(component), context) };
}
