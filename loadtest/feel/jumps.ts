import type { ViewEntity } from "../../client-sdk/view/view-entity.ts";
import type { View } from "../../client-sdk/view/view.ts";
import type { ComponentType } from "../../shared/ecs/storage/component.ts";
import type { Entity } from "../../shared/ecs/storage/entities.ts";
import type { World } from "../../shared/ecs/world.ts";
import { isTeleport, type SyncRule } from "../../shared/game/sync.ts";

type Value = Readonly<Record<string, unknown>>;

/** The longest move of one component between two drawn frames. */
export interface DrawnJump {
  readonly component: string;
  /** Whether it was one of the player's own entities. */
  readonly own: boolean;
  /** The distance over the component's interpolated fields, in the component's units. */
  readonly size: number;
  readonly entity: Entity;
  /** The server's tick when it was drawn. */
  readonly tick: number;
}

/** Watches one interpolated component on every screen. A teleport that the server made too is no jump. */
export class JumpWatch {
  readonly #rule: SyncRule;
  readonly #type: ComponentType;
  /** In ticks: how long before or after the server a screen may show a teleport. */
  readonly #window: number;
  readonly #drawn = new WeakMap<ViewEntity, { value: Value; frame: number }>();
  readonly #teleports = new Map<Entity, number[]>();
  /** Of other entities, and of own ones. */
  readonly #largest: (DrawnJump | undefined)[] = [undefined, undefined];
  /** Oldest first. A teleport on the server may still excuse them. */
  readonly #suspects: DrawnJump[] = [];
  #served = new Map<Entity, Value>();

  constructor(rule: SyncRule, window: number) {
    this.#rule = rule;
    this.#type = rule.type as ComponentType;
    this.#window = window;
  }

  /** Call it at each patch. */
  watchServer(world: World): void {
    const before = this.#served;
    this.#served = new Map();
    for (const entity of this.#rule.teleport < Infinity ? world.query(this.#type) : []) {
      const [from, to] = [before.get(entity), world.get(entity, this.#type) as Value];
      this.#served.set(entity, to);
      if (from && isTeleport(this.#rule, from, to))
        this.#teleports.set(entity, [...(this.#teleports.get(entity) ?? []), world.tick]);
    }
    while (this.#suspects[0]?.tick < world.tick - this.#window)
      this.#judge(this.#suspects.shift() as DrawnJump);
  }

  watchScreen(view: View, frame: number, tick: number): void {
    for (const entity of view.query(this.#type)) {
      const [last, value] = [this.#drawn.get(entity), entity.get(this.#type) as Value];
      this.#drawn.set(entity, { value, frame });
      if (last?.frame !== frame - 1) continue;
      const size = Math.hypot(
        ...this.#rule.interpolate.map((key) => (value[key] as number) - (last.value[key] as number)),
      );
      const { own, id } = entity;
      if (size > (this.#largest[Number(own)]?.size ?? 0))
        this.#suspects.push({ component: this.#type.name, own, size, entity: id, tick });
    }
  }

  /** The player's own first. */
  finish(): DrawnJump[] {
    for (const jump of this.#suspects.splice(0)) this.#judge(jump);
    return this.#largest.filter((jump) => jump !== undefined).reverse();
  }

  #judge(jump: DrawnJump): void {
    const excused = this.#teleports.get(jump.entity)?.some((at) => Math.abs(at - jump.tick) <= this.#window);
    if (!excused && jump.size > (this.#largest[Number(jump.own)]?.size ?? 0))
      this.#largest[Number(jump.own)] = jump;
  }
}
