import {
  command,
  component,
  defineGame,
  field,
  refuse,
  resource,
  sync,
  system,
  Time,
  write,
} from "../../../shared/index.ts";

const TURN_SECONDS = 30;

const Hand = component("Hand", { cards: field.list(field.u8) });
const Table = resource("Table", { turn: field.u16, timer: field.timer });

const pass = command("pass", { turn: field.u16 }, ({ world }, { turn }) =>
  turn === world.getResource(Table)?.turn
    ? world.setResource(Table, { turn: turn + 1, timer: world.time.timer(TURN_SECONDS) })
    : refuse("too_late", "That turn is over."),
);

const endTurn = system("endTurn", { table: write(Table), time: Time }, ({ table, time }) => {
  if (time.finished(table.timer))
    Object.assign(table, { turn: table.turn + 1, timer: time.timer(TURN_SECONDS) });
});

/** A card table for two, with hidden hands and a turn timer. Its bots only sit there. */
export default defineGame({
  name: "table",
  tickRate: 5,
  maxPlayers: 2,
  sync: [Table, sync(Hand, { to: "owner" })],
  commands: [pass],
  build(world) {
    world.insertResource(Table({ timer: world.time.timer(TURN_SECONDS) }));
    world.addSystems("update", endTurn);
  },
  onJoin: (world, { entity }) => world.insert(entity, Hand({ cards: [1, 2, 3, 4, 5] })),
  bot: () => () => {},
});
