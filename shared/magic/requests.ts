import type { Entity } from "../ecs/index.ts";
import type { CastOptions } from "../game/index.ts";

// What `Controls.cast` and `Controls.trigger` send. This file imports no code, so a game without magic bundles none.

type Request = [command: string, payload: unknown];

export function castRequest(spell: string, options: CastOptions): Request {
  return ["cast", { ...options, spell }];
}

export function triggerRequest(source: Entity, name: string, options: Pick<CastOptions, "targets">): Request {
  return ["trigger", { ...options, source, name }];
}
