import assert from "node:assert/strict";
import { TestMatch } from "../../loadtest/index.ts";
import {
  command,
  component,
  curves,
  defineGame,
  event,
  field,
  observer,
  query,
  RemovedObservers,
  schedule,
  system,
  Time,
  World,
  write,
} from "../../shared/index.ts";

const Lift = component("Lift", { path: field.data(null), height: field.f64 });
const Wounds = component("Wounds", { total: field.int });
const Hit = event("Hit", { amount: field.int });

const shield = observer("shield", Hit, (on) => on.change({ amount: 1 }));
const wound = observer("wound", Hit, ({ entity, data }, world) =>
  world.set(entity, Wounds, { total: world.get(entity, Wounds)!.total + data.amount }),
);
const drop = command("drop", {}, ({ world }) => void world.removeObservers(shield));

const Hazards = schedule("Hazards");
const sting = system("sting", { world: World }, ({ world }) => {
  for (const entity of world.query(Wounds)) world.trigger(Hit({ amount: 10 }), entity);
});
const rise = system("rise", { time: Time, lifts: query({ lift: write(Lift) }) }, ({ time, lifts }) => {
  for (const { lift } of lifts) lift.height = curves.sample(lift.path as any, time.elapsed);
});
const path = curves.keyframes([
  { time: 0, value: 0, ease: "sineInOut" },
  { time: 20, value: 10 },
]);

const game = defineGame({
  name: "hazards",
  sync: [Lift, Wounds, RemovedObservers],
  predict: "all",
  commands: [drop],
  onJoin: (world, { entity }) => world.insert(entity, Wounds),
  build(world) {
    world.addObservers(shield, wound).addPhase(Hazards, { after: "update" });
    world.addSystems(Hazards, [sting, sting, rise]).spawn(Lift({ path }));
  },
});

describe("a game with its own phase, a removed observer and a curve in a component", () => {
  it("is predicted exactly, by the client that removed the observer and by a late joiner", () => {
    const match = new TestMatch(game, { latency: 200, seed: 1 });
    const client = match.join();
    const stateOf = (world) => [Wounds, Lift].map((type) => world.query(type).map((e) => world.get(e, type)));
    const gainIn = (world, ms: number) => {
      const [{ tick }, { total }] = [world, world.get(client.me, Wounds)];
      match.advance(ms);
      return (world.get(client.me, Wounds).total - total) / (world.tick - tick);
    };
    match.advance(2000);
    assert.equal(gainIn(client.world, 100), 2);
    client.send(drop, {});
    match.advance(20);
    assert.equal(gainIn(client.world, 500), 20);

    const late = match.join();
    match.advance(2000);
    for (const { world } of [client, late]) {
      const [tick, predicted] = [world.tick, stateOf(world)];
      match.until(() => match.server.world.tick >= tick);
      assert.deepEqual([match.server.world.tick, stateOf(match.server.world)], [tick, predicted]);
    }
  });
});
