import { command, component, defineGame, field } from "../../../shared/index.ts";

export const Sitter = component("Sitter", { moves: field.u16, drops: field.u8, returns: field.u8 });

const count = (world, entity, key) =>
  world.set(entity, Sitter, { [key]: world.get(entity, Sitter)[key] + 1 });

export const move = command("move", {}, ({ world, player }) => count(world, player, "moves"));

export default defineGame({
  name: "paused",
  tickRate: 10,
  sync: [Sitter],
  commands: [move],
  onJoin: (world, { entity }) => world.insert(entity, Sitter),
  onDrop(world, { entity }) {
    count(world, entity, "drops");
    world.time.virtual.paused = true;
  },
  onReturn(world, { entity }) {
    count(world, entity, "returns");
    world.time.virtual.paused = false;
  },
});
