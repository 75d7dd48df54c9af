import { field } from "../ecs/index.ts";
import { command, refuse } from "../game/index.ts";
import { messageOf } from "../game/plugin-tools.ts";
import { castSpell, releaseCharge } from "./casting/cast-spell.ts";
import { cancelWhere, inProgress, interrupt } from "./casting/in-progress.ts";
import { trigger } from "./enchanting/triggers.ts";
import { MAX_TARGETS } from "./library/limits.ts";
import { loadSpells } from "./library/loaded-spells.ts";
import { LARGEST } from "./library/rune-type.ts";
import type { SpellData } from "./library/spell-format.ts";

const name = field.string.maxLength(256);
const targets = field.list(field.entity).maxLength(MAX_TARGETS).default([]);
const coordinate = field.f64.range(-LARGEST, LARGEST);

const aim = field.optional(field.struct({ x: coordinate, y: coordinate }));
/** A spell shows at once, even if one of its runes makes a secret roll. */
const GUESSED = { predict: true };

/** The commands that `magic` adds to a game. `client.cast` and `client.trigger` send two of them for you. */
export const spellCommands = {
  /** Casts a spell. */
  cast: command(
    "cast",
    { spell: name, targets, aim },
    (context, { spell, targets, aim }) =>
      castSpell(
        context.world,
        context.player,
        spell,
        { targets, aim: aim ?? undefined },
        { cause: context.cause, seen: context.seen },
      ),
    GUESSED,
  ),

  /** Releases a charged spell. With no aim and no targets, it keeps its original aim. */
  release: command(
    "Rollcast_release",
    { targets, aim },
    ({ world, player, seen }, { targets, aim }) =>
      releaseCharge(world, player, { targets, aim: aim ?? undefined }, seen),
    GUESSED,
  ),

  /** Fires an enchantment of this name on `source`. */
  trigger: command(
    "trigger",
    { source: field.entity, name, targets },
    (context, { source, name, targets }) => trigger(context.world, source, name, targets, context),
    GUESSED,
  ),

  /**
   * Ends the cast in progress. If you name a spell, it ends only a cast of that spell, and also its toggle
   * and its running runes.
   */
  cancel: command("cancel", { spell: field.optional(name) }, ({ world, player }, { spell: id }) => {
    const casting = inProgress(world, player)?.compiled.spell;
    if (casting && !casting.cancellable && (id ?? casting.id) === casting.id) {
      return refuse("busy", `${casting.name} cannot be cancelled.`);
    }
    if (id === null) interrupt(world, player);
    else cancelWhere(world, player, ({ spell }) => spell.id === id && spell.cancellable);
  }),

  /** Replaces the spells from the previous load. Only the server can issue it. */
  load: command(
    "loadSpells",
    { spells: field.data<readonly SpellData[]>([]) },
    ({ world }, { spells }) => {
      if (!Array.isArray(spells)) return refuse("malformed", "loadSpells takes a list of spells.");
      try {
        loadSpells(world, spells);
      } catch (error) {
        return refuse("malformed", messageOf(error));
      }
    },
    { from: "server" },
  ),
};
