export { Cause, causes } from "./cause.ts";
export { command, refuse } from "./command.ts";
export type { Command, CommandContext, CommandOptions, Outcome, Refusal } from "./command.ts";
export { effect, Effects, raise, serverEffect } from "./effect.ts";
export type { Effect, EffectOrigin, EffectType, RaisedEffect, ServerEffect } from "./effect.ts";
export { defineGame } from "./game.ts";
export type { Game, GameDefinition, GameFiles, GamePlugin, Joining } from "./game.ts";
export type {
  Bot,
  CastOptions,
  Controls,
  LeftPlayer,
  Match,
  MatchHooks,
  MatchPlayer,
  SettledCommand,
} from "./match.ts";
export { lagCompensated, seenTickOf, whenDrawn } from "./lag.ts";
export { hadSince, rewind } from "./past.ts";
export { seenNear } from "./past-places.ts";
/** Low-level functions for plugins that check their own data, or act on hidden entities. Most games need none. */
export * as pluginTools from "./plugin-tools.ts";
export { isPredicting, onServer } from "./side.ts";
export { sync } from "./sync.ts";
export type { Audience, Prediction, SyncOptions, SyncRule } from "./sync.ts";
export { interest } from "./interest.ts";
export type { Budget, RadiusOptions } from "./interest.ts";
export { Owner, ownerOf } from "./visibility.ts";
export type { Interest } from "./visibility.ts";
export type { SeatedPlayer } from "./frame.ts";
