import RAPIER from "@dimforge/rapier3d-deterministic-compat";
import { component, effect, field, resource } from "rollcast";
import { physics3d } from "rollcast/physics";

export const physics = await physics3d(RAPIER, {
  gravity: { x: 0, y: -24, z: 0 },
  iterations: 4,
  precision: 1 / 1024,
});
export const { Position, Rotation, Velocity, Spin, Body, Collider, Contacts } = physics;

/** Blue defends the goal at negative x, and so attacks along +x. */
const team = field.enum("blue", "orange");
export type Team = typeof team.initial;
export const attackOf = (of: Team): number => (of === "blue" ? 1 : -1);

/** Where a player wants to go, on the ground. */
export const Input = component("Input", {
  x: field.f32.range(-1, 1),
  z: field.f32.range(-1, 1),
  boost: field.bool,
  jump: field.bool,
});

/** A car without `Input` is the computer's. */
export const Car = component("Car", {
  team,
  /** In radians, from +x towards +z. */
  heading: field.fixed({ min: -4, max: 4, step: 1 / 1024 }),
  fuel: field.u8.default(120),
  boosting: field.bool,
});
export const Ball = component("Ball");
/** The sensor in the goal that `scorer` attacks. */
export const Goal = component("Goal", { scorer: team });

export const Score = resource("Score", {
  blue: field.u8,
  orange: field.u8,
  phase: field.enum("kickoff", "play", "goal", "over"),
  /** The tick at which a phase other than `play` ends. */
  until: field.int,
  ticksLeft: field.u16,
});

export const Kicked = effect("Kicked", { speed: field.u8 });
export const Scored = effect("Scored", { team });
