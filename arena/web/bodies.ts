import { enchantments, ownerOf, shieldOf, spells, vec2, type Vec2, type World } from "rollcast";
import type { ViewEntity } from "rollcast/client";
import { Dead, Health, Input, Player, Position, Profile, Totem } from "../index.ts";
import { BODY_RADIUS } from "../map.ts";
import { lookOf, seatColour, statusColour } from "./looks.ts";
import { type ArenaClient, shownWorld } from "./session.ts";
import { around, type Stage } from "./stage.ts";

const BAR = { width: 1.7, height: 0.2, lift: 1.25 };
const DARK = "#090b14";

/** Which way each mage last looked. */
const facings = new WeakMap<ViewEntity, number>();

function drawStatus(stage: Stage, at: Vec2, name: string, lane: number): void {
  const colour = statusColour(name);
  const turn = stage.now / 1000;
  if (name === "Freeze") {
    const corners = Array.from({ length: 7 }, (_, i) => around(at, (i * Math.PI) / 3, 0.95));
    stage.polygon(corners, colour, 0.5);
    stage.line(corners, 0.07, "#fff", 0.8);
  } else if (name === "Shield") {
    stage.disc(at, 1, colour, 0.14);
    stage.ring(at, 1, 0.08, colour, 0.9);
  } else if (name === "Burn" || name === "Renew") {
    for (let i = 0; i < 5; i++) {
      const age = (turn * 1.6 + i * 0.37) % 1;
      stage.disc(
        vec2.add(at, { x: (i - 2) * 0.24, y: 0.3 - 1.2 * age }),
        0.2 * (1 - age) + 0.03,
        colour,
        0.9,
      );
    }
  } else {
    for (let i = 0; i < 3; i++) stage.disc(around(at, turn * 4 + i * 2.09, 0.85 + 0.15 * lane), 0.12, colour);
  }
}

function drawBars(stage: Stage, world: World, body: ViewEntity, at: Vec2): void {
  const { current = 0, max = 1 } = body.get(Health) ?? {};
  const corner = vec2.add(at, { x: -BAR.width / 2, y: -BAR.lift });
  const bar = (share: number, colour: string, height = BAR.height): void =>
    stage.box(corner, BAR.width * Math.min(1, Math.max(0, share)), height, colour);
  stage.box(vec2.add(corner, { x: -0.04, y: -0.04 }), BAR.width + 0.08, BAR.height + 0.08, DARK, 0.85);
  // A foe's health is drawn in the past, like its place. What it is about to lose turns pale as the hit shows.
  bar(current / max, "#ffe9d6");
  bar(
    Math.min(current, world.get(body.id, Health)?.current ?? current) / max,
    body.own ? "#4fd58a" : "#f0655e",
  );
  bar(shieldOf(world, body.id) / max, statusColour("Shield"), BAR.height / 2);
  const cast = spells.progress(world, body.id);
  if (cast) stage.ring(at, 0.95, 0.14, lookOf(cast.spell).colour, 1, cast.share);
}

function drawMage(stage: Stage, body: ViewEntity, at: Vec2, colour: string, aim: Vec2 | undefined): void {
  const looking = aim ? vec2.sub(aim, at) : body.get(Input);
  if (looking && (looking.x !== 0 || looking.y !== 0)) facings.set(body, vec2.angle(looking));
  const facing = facings.get(body) ?? 0;
  const hand = around(at, facing + 1.1, BODY_RADIUS);
  stage.line([hand, around(hand, facing - 0.15, 0.75)], 0.12, "#dfe5ff");
  stage.disc(at, BODY_RADIUS + 0.07, body.own ? "#fff" : DARK);
  stage.disc(at, BODY_RADIUS, colour);
  stage.disc(at, 0.4, DARK, 0.3);
  stage.polygon(
    [around(at, facing + 1.4, 0.32), around(at, facing + Math.PI, 0.85), around(at, facing - 1.4, 0.32)],
    colour,
  );
  for (const side of [-0.45, 0.45]) stage.disc(around(at, facing + side, 0.36), 0.08, "#fff");
}

function drawTotem(stage: Stage, at: Vec2, colour: string): void {
  const diamond = (size: number): Vec2[] => [0, 1, 2, 3].map((i) => around(at, (i * Math.PI) / 2, size));
  stage.polygon(diamond(0.8), DARK);
  stage.polygon(diamond(0.68), colour);
  stage.polygon(diamond(0.3 + 0.06 * Math.sin(stage.now / 90)), "#fff");
}

/** Mages and totems, with their statuses. `aim` is where the player points. */
export function drawBodies(stage: Stage, client: ArenaClient, aim: Vec2 | undefined): void {
  const world = shownWorld(client);
  const { view } = client;
  const bodies = view.query(Position, Health).flatMap((body) => {
    const at = body.get(Position);
    return at ? [{ body, at }] : [];
  });
  for (const { body, at } of bodies.sort((a, b) => a.at.y - b.at.y)) {
    const colour = seatColour(view.get(ownerOf(world, body.id))?.get(Profile)?.seat ?? 0);
    if (body.has(Dead)) {
      for (const angle of [0.78, 2.36])
        stage.line([around(at, angle, 0.5), around(at, angle, -0.5)], 0.2, colour, 0.5);
      continue;
    }
    const applied = enchantments.list(world, body.id);
    for (const { radius } of applied.filter(({ trigger }) => trigger === "on_area")) {
      stage.disc(at, radius, colour, 0.07);
      stage.ring(at, radius, 0.05, colour, 0.5);
    }
    stage.disc(vec2.add(at, { x: 0.08, y: 0.2 }), BODY_RADIUS + 0.1, "#000", 0.35);
    if (body.has(Totem)) drawTotem(stage, at, colour);
    else drawMage(stage, body, at, colour, body === view.me ? aim : undefined);
    drawBars(stage, world, body, at);
    if (!body.has(Player)) continue;
    [...new Set(applied.map(({ name }) => name))].forEach((name, lane) => drawStatus(stage, at, name, lane));
    const name = body.get(Profile)?.name ?? "";
    stage.text(vec2.add(at, { x: 0, y: -BAR.lift - 0.2 }), name, 12, body.own ? "#fff" : "#c3cae6");
  }
}

/** Where the server last said that each body was. */
export function drawGhosts(stage: Stage, { confirmed }: ArenaClient): void {
  for (const body of confirmed.query(Position, Health)) {
    const at = confirmed.get(body, Position);
    if (!at || confirmed.has(body, Dead)) continue;
    stage.disc(at, BODY_RADIUS, "#fff", 0.12);
    stage.ring(at, BODY_RADIUS, 0.05, "#fff", 0.6);
  }
}
