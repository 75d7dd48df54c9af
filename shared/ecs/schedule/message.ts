import { type ComponentType, wrongKind } from "../storage/component.ts";
import type { Entity } from "../storage/entities.ts";
import type { Fields, Values } from "../fields/field.ts";
import type { Log } from "../storage/log.ts";
import type { Binding, Param, SystemContext } from "../query/binding.ts";
import { defineRecord, type Maker, type RecordType } from "../storage/record-type.ts";
import type { Storage } from "../storage/world-storage.ts";

/** A message's definition, as a parameter that takes any message. */
export type MessageType<F extends Fields = Fields> = RecordType<"message", F>;
/** What `message` returns. Call it with values to make a message for `world.writeMessage`. */
export type Message<F extends Fields = Fields> = MessageType<F> & Maker<MessageType, F>;

/**
 * Defines a message: data that one system writes and others read, in the same tick or the next. Use it with
 * `writer` and `reader`.
 */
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

/** What a system gets from `reader` or `removals`. Iterating over it yields each unread item once. */
export interface MessageReader<T> extends Iterable<T> {
  readonly unread: number;
  /** Returns the unread items, oldest first, and marks them as read. */
  read(): T[];
}

/** What a system gets from `writer`. */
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

/** A system parameter that reads messages. Each system keeps its own position in them. */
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

/**
 * A system parameter that lists the entities that lost `component`, because it was removed or they despawned.
 */
export function removals(component: ComponentType): Param<MessageReader<Entity>> {
  return { bind: (context) => bindReader(context.world.storage.removals(component), context) };
}
