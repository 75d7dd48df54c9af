import type { ComponentType } from "../../shared/ecs/storage/component.ts";
import { type Entity, SLOT_MASK } from "../../shared/ecs/storage/entities.ts";
import { ChildOf, Children } from "../../shared/ecs/lifecycle/hierarchy.ts";
import type { Store } from "../../shared/ecs/storage/component-store.ts";
import type { World } from "../../shared/ecs/world.ts";
import { Cause } from "../../shared/game/cause.ts";
import { Enchantment, RunningRune } from "../../shared/magic/casting/components.ts";
import { libraryOf } from "../../shared/magic/library/loaded-spells.ts";
import { Projectile } from "../../shared/magic/runes/flying.ts";

/** The string fields that name an entity, the best first. */
const NAMING_FIELDS = ["name", "spell", "sessionId"];
const MAX_LABEL = 80;
const MAX_WORDS = 8;

export interface TreeRow {
  readonly entity: Entity;
  readonly depth: number;
  readonly label: string;
  /** The rarest first, since those say most about what the entity is. */
  readonly components: readonly string[];
  readonly children: number;
}

export interface TreeWindow {
  readonly total: number;
  readonly rows: readonly TreeRow[];
}

interface TextColumn {
  readonly store: Store;
  readonly key: string;
}

const visibleStores = (world: World): Store[] => world.storage.components.filter(({ type }) => !type.hidden);

function textColumns(world: World): TextColumn[] {
  return visibleStores(world).flatMap((store) =>
    store.layout.keys
      .filter((key) => store.type.fields[key].type.kind === "string")
      .map((key) => ({ store, key })),
  );
}

function textAt({ store, key }: TextColumn, slot: number): string {
  return store.has(slot) ? (store.byName[key][slot] as string) : "";
}

/** For a projectile, a running rune or an enchantment. */
function spellNameOf(world: World, entity: Entity): string {
  const holder = [Enchantment, RunningRune, Projectile].find(
    (type) => world.storage.named(type.name)?.type === type && world.has(entity, type),
  );
  const ref = holder && (world.get(entity, holder as ComponentType)?.ref as number);
  if (ref === undefined || !libraryOf(world).has(ref)) return "";
  const { name } =
    holder === Enchantment ? libraryOf(world).rune(ref).data : libraryOf(world).spell(ref).spell;
  return String(name);
}

/** Gives a function from an entity to its name, which is empty if it has none. */
export function labeller(world: World): (entity: Entity) => string {
  const all = textColumns(world);
  const columns = NAMING_FIELDS.flatMap((name) => all.filter(({ key }) => key === name));
  return (entity) => {
    const texts = world.isAlive(entity) ? columns.map((column) => textAt(column, entity & SLOT_MASK)) : [];
    return (texts.find((text) => text !== "") ?? spellNameOf(world, entity)).slice(0, MAX_LABEL);
  };
}

/** Each word must be the entity's id, or part of a component's name or of a string field. */
function matching(world: World, words: readonly string[]): Entity[] {
  const texts = textColumns(world);
  const labelOf = labeller(world);
  let found = world.storage.entities.living();
  for (const word of words.slice(0, MAX_WORDS)) {
    const id = Number(word.replace(/^#/, ""));
    const stores = visibleStores(world).filter(({ key }) => key.toLowerCase().includes(word));
    found = found.filter(
      (entity) =>
        entity === id ||
        labelOf(entity).toLowerCase().includes(word) ||
        stores.some((store) => store.has(entity & SLOT_MASK)) ||
        texts.some((column) =>
          textAt(column, entity & SLOT_MASK)
            .toLowerCase()
            .includes(word),
        ),
    );
  }
  return found;
}

/** The top entities, each followed by its children if it is expanded. */
function unfolded(world: World, expanded: ReadonlySet<Entity>, depths: Map<Entity, number>): Entity[] {
  const links = world.storage.store(ChildOf);
  const stack = world.storage.entities.living().filter((entity) => !links.has(entity & SLOT_MASK));
  stack.reverse();
  const order: Entity[] = [];
  for (let entity = stack.pop(); entity !== undefined; entity = stack.pop()) {
    order.push(entity);
    if (!expanded.has(entity)) continue;
    for (const child of world.hierarchy.children(entity).reverse()) {
      depths.set(child, (depths.get(entity) ?? 0) + 1);
      stack.push(child);
    }
  }
  return order;
}

/** Some rows of the tree, or of a search's flat list. Only those rows are described, so a large world is cheap. */
export function entityTree(
  world: World,
  view: { search: string; expanded: readonly Entity[]; offset: number; limit: number },
): TreeWindow {
  const words = view.search.toLowerCase().match(/\S+/g);
  const depths = new Map<Entity, number>();
  const order = words ? matching(world, words) : unfolded(world, new Set(view.expanded), depths);
  const labelOf = labeller(world);
  const stores = visibleStores(world)
    .filter(({ type }) => type !== ChildOf && type !== Children && type !== Cause)
    // By order of magnitude, so that a row does not flicker as the counts move.
    .sort((a, b) => (Math.clz32(b.size) >> 1) - (Math.clz32(a.size) >> 1));
  const rows = order.slice(view.offset, view.offset + view.limit).map((entity) => ({
    entity,
    depth: depths.get(entity) ?? 0,
    label: labelOf(entity),
    components: stores.filter((store) => store.has(entity & SLOT_MASK)).map(({ key }) => key),
    children: world.get(entity, Children)?.entities.length ?? 0,
  }));
  return { total: order.length, rows };
}
