import type { Match } from "../../../shared/game/match.ts";
import { show, suggest } from "../../../shared/text/suggest.ts";
import { applyEdit, EDITS } from "../edit.ts";
import { asRpcError, CODE, RpcError } from "../rpc-error.ts";
import { CONTROLS } from "./controls.ts";
import { live, type Method, type Methods } from "./method.ts";
import { READS } from "./reads.ts";
import { discover, registrySchema } from "./registry.ts";
import { ROOM } from "./room.ts";
import { WATCHES } from "./watches.ts";

/**
 * A custom JSON-RPC method for the admin port. Change the world only through `match.issue`, so that the
 * change is recorded.
 */
export type RemoteMethod = (match: Match, params: unknown) => unknown;

const OLDER_NAMES = new Map([
  ["bevy/query", "world.query"],
  ["bevy/spawn", "world.spawn_entity"],
  ["bevy/destroy", "world.despawn_entity"],
  ["bevy/reparent", "world.reparent_entities"],
  ["bevy/get", "world.get_components"],
  ["bevy/insert", "world.insert_components"],
  ["bevy/remove", "world.remove_components"],
  ["bevy/list", "world.list_components"],
  ["bevy/mutate_component", "world.mutate_components"],
  ["bevy/get_resource", "world.get_resources"],
  ["bevy/insert_resource", "world.insert_resources"],
  ["bevy/remove_resource", "world.remove_resources"],
  ["bevy/mutate_resource", "world.mutate_resources"],
  ["bevy/list_resources", "world.list_resources"],
  ["bevy/get+watch", "world.get_components+watch"],
  ["bevy/list+watch", "world.list_components+watch"],
  ["bevy/registry/schema", "registry.schema"],
  ["registry/schema", "registry.schema"],
]);

function editing(name: string): Method {
  return {
    summary: EDITS[name].summary,
    params: EDITS[name].params,
    blocked: ({ world }) => world.schedules.midTick,
    async run(room, params) {
      const { authority } = live(room);
      const edit = { method: name, params };
      try {
        return await authority.edit(edit, () => applyEdit(authority.world, edit));
      } catch (error) {
        throw authority.ended ? new RpcError(CODE.noRoom, "the match has ended") : asRpcError(error);
      }
    },
  };
}

function ofGame(run: RemoteMethod): Method {
  return {
    summary: "One of the game's own methods.",
    blocked: (room) => room.live?.authority.paused === true,
    run: (room, params) => run(live(room).authority, params),
  };
}

/** Every method of the protocol, by its name or its older one. */
export class MethodTable {
  readonly #methods: Methods;

  constructor(own: Readonly<Record<string, RemoteMethod>> = {}) {
    const builtIn: Methods = {
      ...READS,
      ...Object.fromEntries(Object.keys(EDITS).map((name) => [name, editing(name)])),
      ...WATCHES,
      "registry.schema": registrySchema,
      "rpc.discover": discover(() => this.#methods),
      ...CONTROLS,
      ...ROOM,
    };
    const added = Object.entries(own).map(([name, run]) => {
      if (Object.hasOwn(builtIn, name) || OLDER_NAMES.has(name) || /^rpc\.|\+watch$/.test(name))
        throw new Error(
          `the name ${show(name)} belongs to the remote protocol; give the game's method another`,
        );
      if (typeof run !== "function")
        throw new Error(`the method ${show(name)} is ${show(run)}, not a function`);
      return [name, ofGame(run)];
    });
    this.#methods = { ...builtIn, ...Object.fromEntries(added) };
  }

  find(name: string): Method {
    const current = OLDER_NAMES.get(name) ?? name;
    if (Object.hasOwn(this.#methods, current)) return this.#methods[current];
    throw new RpcError(
      CODE.noMethod,
      `unknown method ${show(name)}${suggest(name, Object.keys(this.#methods))}`,
    );
  }
}
