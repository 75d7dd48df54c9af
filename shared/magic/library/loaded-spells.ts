import { revisionOf, type World } from "../../ecs/index.ts";
import { sameData, sealData } from "../../game/plugin-tools.ts";
import { assertSpells } from "./check-spell.ts";
import { compile, type CompiledSpell, type RuneNode } from "./compile.ts";
import type { RuneData } from "./rune-type.ts";
import { heldBy, perWorld, type Setup, setupOf } from "./setup.ts";
import type { SpellData, SpellDefinition } from "./spell-format.ts";
import { type LibraryData, SpellLibrary, type Version } from "./versions.ts";

/** Starts the id of an entry that only holds an enchantment from code. No file's name can. */
export const UNCASTABLE = "/";

/** One value of the library resource, compiled. */
export class Library {
  readonly data: LibraryData;
  readonly current = new Map<string, CompiledSpell>();
  /** The features of all its runes. See `RuneTraits`. */
  readonly features = new Set<string>();
  readonly #spells = new Map<number, CompiledSpell>();
  readonly #runes = new Map<number, RuneNode>();

  constructor(setup: Setup, data: LibraryData) {
    this.data = data;
    for (const version of [...data.current, ...data.old]) {
      const compiled = setup.compiled.get(version) ?? compile(setup, version);
      setup.compiled.set(version, compiled);
      this.#spells.set(version.ref, compiled);
      for (const node of compiled.nodes) {
        this.#runes.set(node.ref, node);
        for (const feature of node.traits.features?.(node.data) ?? []) this.features.add(feature);
      }
      for (let stage: CompiledSpell | undefined = compiled; stage; stage = stage.next)
        if (stage.spell.costs.length > 0) this.features.add("costs");
      if (compiled.passives.length > 0) this.features.add("passive");
      if (compiled.next || compiled.spell.toggle) this.features.add("stance");
    }
    for (const { ref, spell } of data.current) this.current.set(spell.id, this.spell(ref));
  }

  castable(id: string): CompiledSpell | undefined {
    return id.startsWith(UNCASTABLE) ? undefined : this.current.get(id);
  }

  spell(ref: number): CompiledSpell {
    return this.#spells.get(ref) ?? this.rune(ref).owner;
  }

  rune(ref: number): RuneNode {
    const node = this.#runes.get(ref);
    if (!node) throw new Error(`the spell library has no entry ${ref}`);
    return node;
  }

  has(ref: number): boolean {
    return this.#runes.has(ref) || this.#spells.has(ref);
  }

  /** The runes that a field of `node` holds or names, as they were when its spell was loaded. */
  held(node: RuneNode, held: readonly RuneData[] | string): readonly RuneNode[] {
    if (typeof held === "string") {
      const link = node.owner.version.links.find(([id]) => id === held);
      if (!link) throw new Error(`"${node.owner.spell.name}" names the spell "${held}", which is not loaded`);
      return this.spell(link[1]).runes;
    }
    const list = node.lists.get(held);
    if (!list) throw new Error(`the rune ${node.type.type} can run only the runes in its own fields`);
    return list;
  }
}

const lastRead = perWorld((): { revision: number; library?: Library } => ({ revision: -1 }));

export function libraryOf(world: World): Library {
  const last = lastRead(world);
  const revision = revisionOf(world, SpellLibrary);
  if (last.library && last.revision === revision) return last.library;
  const setup = setupOf(world);
  const data = world.getResource(SpellLibrary)?.library ?? SpellLibrary.fields.library.initial;
  let library = setup.libraries.get(data);
  if (!library) setup.libraries.set(data, (library = new Library(setup, data)));
  last.revision = revision;
  return (last.library = library);
}

/** Makes `spells` the current ones. A spell keeps its version unless it, or one that it names, has changed. */
function publish(world: World, spells: readonly SpellData[]): void {
  const { data, current } = libraryOf(world);
  const names = [...data.names];
  const numberOf = (name: string): number =>
    names.includes(name) ? names.indexOf(name) : names.push(name) - 1;
  const drafts = spells.map((spell) => {
    const group = spell.cooldown_group ? `${UNCASTABLE}${UNCASTABLE}${spell.cooldown_group}` : spell.id;
    const version = { ref: 0, number: numberOf(spell.id), timer: numberOf(group), links: [], spell };
    const known = current.get(spell.id);
    const same = known && sameData(known.version.spell, spell);
    return { version, compiled: same ? known : compile(setupOf(world), version) };
  });

  const kept = new Map(drafts.map(({ version, compiled }) => [version.spell.id, compiled.version]));
  const ids = new Set(kept.keys());
  for (let size = -1; size !== kept.size;) {
    size = kept.size;
    for (const { version, compiled } of drafts) {
      const linked = (id: string): boolean =>
        compiled.version.links.find((link) => link[0] === id)?.[1] ===
        (ids.has(id) ? (kept.get(id)?.ref ?? -1) : undefined);
      if (compiled.version.ref === 0 || !compiled.named.every(linked)) kept.delete(version.spell.id);
    }
  }

  let { next } = data;
  const refs = new Map<string, number>();
  for (const { version, compiled } of drafts) {
    refs.set(version.spell.id, kept.get(version.spell.id)?.ref ?? next);
    if (!kept.has(version.spell.id)) next += compiled.nodes.length + 1;
  }
  const versions = drafts.map(({ version, compiled }): Version => {
    const links = [...refs].filter(([id]) => compiled.named.includes(id));
    return kept.get(version.spell.id) ?? { ...version, ref: refs.get(version.spell.id) ?? 0, links };
  });
  const old = [...data.old, ...data.current.filter((version) => !versions.includes(version))];
  world.insertResource(SpellLibrary({ library: { next, names, current: versions, old } }));
  dropUnused(world);
}

/** Replaces the spells of the last load. One that has the id of a spell from code stands in for it. */
export function loadSpells(world: World, loaded: readonly SpellDefinition[]): void {
  const setup = setupOf(world);
  const byId = new Map<string, SpellDefinition>();
  for (const spell of [...setup.spells, ...loaded]) byId.set(spell?.id, spell);
  assertSpells(setup, loaded, new Set(byId.keys()));
  const enchantments = libraryOf(world).data.current.filter(({ spell }) => spell.id.startsWith(UNCASTABLE));
  publish(world, sealData([...byId.values(), ...enchantments.map(({ spell }) => spell)]) as SpellData[]);
}

/** A rune from code, which joins the library when it is first used, so that state can refer to it. */
export function adopt(world: World, name: string, rune: RuneData): RuneNode {
  const spell = sealData({ id: UNCASTABLE + name, name, runes: [rune] }) as SpellData;
  const { data, current } = libraryOf(world);
  const known = current.get(spell.id);
  if (known && sameData(known.version.spell, spell)) return known.runes[0];
  assertSpells(setupOf(world), [spell], new Set(current.keys()));
  publish(world, [...data.current.map((each) => each.spell).filter(({ id }) => id !== spell.id), spell]);
  return adopt(world, name, rune);
}

/** Drops the replaced versions that nothing refers to. */
export function dropUnused(world: World): void {
  const library = libraryOf(world);
  if (library.data.old.length === 0) return;
  const used = new Set<Version>();
  for (const { ref } of heldBy(world)) {
    if (library.has(ref)) used.add(library.spell(ref).version);
  }
  for (const { links } of used) for (const [, ref] of links) used.add(library.spell(ref).version);
  const old = library.data.old.filter(({ ref }) => used.has(library.spell(ref).version));
  if (old.length < library.data.old.length)
    world.setResource(SpellLibrary, { library: { ...library.data, old } });
}
