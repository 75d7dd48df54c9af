import type { RunningMagic } from "../methods/magic.ts";
import type { ClientRow, CommandRow } from "../methods/room.ts";
import { count, el, setText } from "./dom.ts";
import type { Context, Panel } from "./panel.ts";
import { badgeColumn, type Column, entityColumn, table, textColumn } from "./table.ts";

const MAX_PAYLOAD_CHARS = 240;

export function spellsPanel(context: Context): Panel {
  const until = (tick: number | null): string =>
    tick === null ? "–" : `${((tick - context.status.tick) / context.status.tickRate).toFixed(1)} s`;
  const owner = (title: string): Column<{ owner: number; label: string }> =>
    entityColumn(context, title, (row) => [row.owner, row.label]);
  const named = (title: string): Column<{ entity: number; name: string }> =>
    entityColumn(context, title, (row) => [row.entity, row.name]);
  const casts = table<RunningMagic["casts"][number]>(
    [
      textColumn("Spell", ({ name }) => name),
      owner("Caster"),
      textColumn("Phase", ({ phase }) => phase, "dim"),
      textColumn("Done", ({ share }) => `${Math.round(share * 100)}%`, "number"),
    ],
    (row) => row.owner,
    "Nobody is casting.",
  );
  const runes = table<RunningMagic["runes"][number]>(
    [
      named("Spell"),
      owner("Caster"),
      textColumn("Rune", ({ rune }) => rune, "dim"),
      textColumn("Next run", ({ nextRunAt }) => until(nextRunAt), "number"),
    ],
    ({ entity }) => entity,
    "No rune has runs to come.",
  );
  const enchantments = table<RunningMagic["enchantments"][number]>(
    [
      named("Name"),
      owner("Host"),
      textColumn("Trigger", ({ trigger }) => trigger, "dim"),
      textColumn("Ends in", ({ endsAt }) => until(endsAt), "number"),
    ],
    ({ entity }) => entity,
    "Nothing is enchanted.",
  );
  const rest = el("p", "detail");
  const show = (magic: RunningMagic): void => {
    casts.update(magic.casts);
    runes.update(magic.runes);
    enchantments.update(magic.enchantments);
    const unlisted = magic.total - magic.casts.length - magic.runes.length - magic.enchantments.length;
    setText(rest, unlisted > 0 ? `${count(unlisted)} more are not listed.` : "");
  };
  const sections = Object.entries({ Enchantments: enchantments, "Running runes": runes, Casts: casts });
  return {
    title: "Spells",
    element: el(
      "div",
      "scroll",
      ...sections.flatMap(([title, { element }]) => [el("h3", {}, title), element]),
      rest,
    ),
    questions: () => [{ method: "room.spells", show }],
  };
}

function describe({ payload, outcome }: CommandRow): string {
  const text = payload === undefined ? "" : JSON.stringify(payload);
  const shown = text.length > MAX_PAYLOAD_CHARS ? `${text.slice(0, MAX_PAYLOAD_CHARS)}…` : text;
  return outcome.ok ? shown : `${outcome.message}\n${shown}`;
}

export function commandsPanel(context: Context): Panel {
  const commands = table<CommandRow>(
    [
      textColumn("Command", ({ name }) => name || "unknown"),
      entityColumn(context, "From", ({ player, label }) => [player, label], "server"),
      badgeColumn("Outcome", ({ outcome }) => (outcome.ok ? ["applied", "good"] : [outcome.reason, "bad"])),
      textColumn("Tick", ({ outcome }) => (outcome.ok ? String(outcome.tick) : "–"), "number"),
    ],
    (_, index) => index,
    "No commands yet.",
    describe,
  );
  return {
    title: "Commands",
    element: el("div", "scroll", commands.element),
    questions: () => [
      { method: "room.commands", show: (rows: CommandRow[]) => commands.update(rows.reverse()) },
    ],
  };
}

const KINDS = { sdk: "Rollcast SDK", stock: "stock Colyseus client", bot: "server's bot" };
const TONES = { playing: "good", spectating: "", joining: "warn", dropped: "bad" };

export function clientsPanel(context: Context): Panel {
  const clients = table<ClientRow>(
    [
      entityColumn(context, "Player", ({ entity, label }) => [entity, label]),
      badgeColumn("State", ({ state }) => [state, TONES[state]]),
      textColumn("Queued", ({ queuedCommands }) => String(queuedCommands), "number"),
      textColumn(
        "Round trip",
        ({ roundTrip }) => (roundTrip === null ? "–" : `${Math.round(roundTrip)} ms`),
        "number",
      ),
    ],
    ({ sessionId }) => sessionId,
    context.status.replay ? "A replay has no connections." : "Nobody is connected.",
    ({ sessionId, kind }) => `${sessionId} · ${KINDS[kind]}`,
  );
  return {
    title: "Clients",
    element: el("div", "scroll", clients.element),
    questions: () => [{ method: "room.clients", show: clients.update }],
  };
}
