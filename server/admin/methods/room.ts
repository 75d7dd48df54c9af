import type { Entity } from "../../../shared/ecs/storage/entities.ts";
import { messageOf } from "../../../shared/ecs/fields/errors.ts";
import { field } from "../../../shared/ecs/fields/field.ts";
import { reflect } from "../../../shared/ecs/reflect/reflect.ts";
import { saveScene } from "../../../shared/ecs/reflect/scene.ts";
import type { Mark } from "../../../shared/ecs/schedule/stepping.ts";
import type { SettledCommand } from "../../../shared/game/match.ts";
import { type Share, sharesOf, spendingOf } from "../../replication/spending.ts";
import { entityTree, labeller } from "../entity-tree.ts";
import { type InspectedRoom, RECENT_COMMANDS, statusOf } from "../inspected-room.ts";
import { living, names } from "../params.ts";
import { CODE, RpcError } from "../rpc-error.ts";
import { systemKeys } from "../stepper.ts";
import { roomSpells } from "./magic.ts";
import { method, type Methods } from "./method.ts";

const MAX_ROWS = 1000;

export interface SystemRow {
  /** `phase/name`. */
  readonly system: string;
  readonly mark: Mark | null;
  /** The mean of its recent runs. */
  readonly ms: number | null;
}

export interface ClientRow {
  readonly sessionId: string;
  readonly entity: Entity;
  readonly label: string;
  readonly kind: "sdk" | "stock" | "bot";
  readonly state: "playing" | "spectating" | "joining" | "dropped";
  /** Milliseconds, as the client itself reports them. */
  readonly roundTrip: number | null;
  readonly queuedCommands: number;
}

export type CommandRow = SettledCommand & { readonly label: string };

function schedule({ world, times, live }: InspectedRoom): SystemRow[] {
  const means = times.read();
  return systemKeys(world).map((system) => ({
    system,
    mark: live?.stepper.markOf(system) ?? null,
    ms: means.get(system)?.ms ?? null,
  }));
}

function clients({ world, live }: InspectedRoom): ClientRow[] {
  if (live === undefined) return [];
  const labelOf = labeller(world);
  const { sessions, players } = live.authority;
  const connections = [...sessions].map(
    ({ sessionId, entity, outbox, join, spectator, roundTrip, commands }) => {
      const present = spectator ? "spectating" : "playing";
      return {
        sessionId,
        entity,
        kind: outbox.sdk ? "sdk" : "stock",
        state: join ? "joining" : outbox.connected ? present : "dropped",
        roundTrip: roundTrip ?? null,
        queuedCommands: commands.waiting.length,
      } as const;
    },
  );
  const idle = { kind: "bot", state: "playing", roundTrip: null, queuedCommands: 0 } as const;
  const bots = players
    .filter(({ bot }) => bot)
    .map(({ sessionId, entity }) => ({ sessionId, entity, ...idle }));
  return [...connections, ...bots].map((row) => ({ ...row, label: labelOf(row.entity) }));
}

export const ROOM: Methods = {
  "room.status": method("The room's tick and size, and where stepping stands.", {}, statusOf),
  "room.schedule": method("The systems of a tick in order, with their marks and times.", {}, schedule),
  "room.clients": method("The clients and bots, with their round trips.", {}, clients),
  "room.bytes": method(
    "Where the bytes to the SDK's clients have gone since the room opened, the largest part first.",
    {},
    ({ live }): Share[] => (live ? sharesOf(spendingOf(live.authority.replicator)) : []),
  ),
  "room.spells": roomSpells,
  "room.commands": method(
    "The latest commands with their outcomes, the oldest first.",
    {},
    (room): CommandRow[] => {
      const labelOf = labeller(room.world);
      return room
        .recentCommands()
        .slice(-RECENT_COMMANDS)
        .map((command) => ({ ...command, label: labelOf(command.player) }));
    },
  ),
  "room.entities": method(
    "Some rows of the entity tree, or of a search.",
    {
      search: field.string.default(""),
      expanded: field.list(field.entity).default([]),
      offset: field.u32.default(0),
      limit: field.u32.range(0, MAX_ROWS).default(100),
    },
    ({ world }, view) => entityTree(world, view),
  ),
  "room.values": method(
    "All the components of an entity, or else all the resources.",
    { entity: field.optional(field.entity) },
    ({ world }, { entity }) => {
      const types = reflect(world);
      const entries =
        entity === null
          ? types.names("resource").map((name) => [name, world.getResource(types.type(name, "resource"))])
          : world.componentsOf(living(world, entity)).map((type) => [type.name, world.get(entity, type)]);
      return Object.fromEntries(entries);
    },
  ),
  "room.types": method("Each component and resource, with its fields' own types.", {}, ({ world }) => {
    const types = reflect(world);
    return types.names().map((name) => types.describe(name));
  }),
  "room.save_scene": method(
    "The world as a scene.",
    {
      allow: field.optional(names),
      deny: names.default([]),
      entities: field.optional(field.list(field.entity)),
    },
    ({ world }, { allow, deny, entities }) => {
      if (world.schedules.midTick)
        throw new RpcError(CODE.unavailable, "a scene is saved between ticks; step to the end of this one");
      const chosen = entities?.map((entity) => living(world, entity));
      try {
        return saveScene(world, { allow: allow ?? undefined, deny, entities: chosen });
      } catch (error) {
        throw new RpcError(CODE.invalidParams, messageOf(error));
      }
    },
  ),
};
