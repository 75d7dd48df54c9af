import type { Entity } from "../../shared/ecs/storage/entities.ts";
import { messageOf, within } from "../../shared/ecs/fields/errors.ts";
import { acceptRecord } from "../../shared/ecs/fields/accept.ts";
import { Field, field, type Fields, type Values } from "../../shared/ecs/fields/field.ts";
import type { World } from "../../shared/ecs/world.ts";
import { CODE, RpcError } from "./rpc-error.ts";

/** Any JSON. Unlike `field.data`, it must be given. */
export const anyValue = new Field<unknown, false>({ kind: "data" }, null, false);
export const names = field.list(field.string);
export const strict = field.bool.default(false).describe("Fail on the first name that leads nowhere.");

/** The parameters with their defaults filled in. */
export function checkParams<F extends Fields>(fields: F, params: unknown): Values<F> {
  const none = params === undefined || params === null || (Array.isArray(params) && params.length === 0);
  try {
    return acceptRecord(fields, none ? {} : params, true) as Values<F>;
  } catch (error) {
    throw new RpcError(CODE.invalidParams, messageOf(within(error, "params")));
  }
}

export function living(world: World, entity: Entity): Entity {
  if (world.isAlive(entity)) return entity;
  throw new RpcError(CODE.noEntity, `entity ${entity} is not alive`);
}
