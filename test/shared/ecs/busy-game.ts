import {
  anyOf,
  ChildOf,
  Children,
  Commands,
  component,
  type ComponentType,
  type ComponentValue,
  computedState,
  Disabled,
  type Entity,
  event,
  field,
  has,
  Hierarchy,
  local,
  message,
  observer,
  optional,
  pipe,
  query,
  Random,
  reader,
  relationship,
  removals,
  resource,
  schedule,
  state,
  subState,
  syncPoint,
  system,
  systemSet,
  Time,
  tracked,
  when,
  World,
  write,
} from "../../../shared/ecs/index.ts";
import { curves, ease } from "../../../shared/math/index.ts";
import { Health, Position, Score, Tag, Target } from "./fixtures.ts";

const Match = state("Match", ["calm", "war"]);
const Wave = subState("Wave", ["first", "second"], Match, "war");
const Alarm = computedState("Alarm", ["on"], [Wave], (wave) => (wave === "second" ? "on" : undefined));

/** An index that hooks keep: how many entities each team has. */
export const Census = resource("Census", { red: field.i32, blue: field.i32 });
const tally = (change: number) => (world: World, entity: Entity) => {
  const { side } = world.get(entity, Team)!;
  world.setResource(Census, { [side]: world.getResource(Census)![side] + change });
};
const side = field.enum("red", "blue");
export const Team: ComponentType<{ side: typeof side }> &
  ((values: { side: "red" | "blue" }) => ComponentValue) = component(
  "Team",
  { side },
  { immutable: true, onInsert: tally(1), onReplace: tally(-1) },
);
const Unit = component(
  "Unit",
  { life: field.timer, trail: field.list(field.u8) },
  { requires: [Position, Health({ current: 9 })] },
);
export const HUNTING = relationship("Hunts", "HuntedBy");
export const OWNING = relationship("OwnedBy", "Owns", { field: "owner", despawnTogether: true });
const [[Hunts, HuntedBy], [OwnedBy]] = [HUNTING, OWNING];
const Hit = event("Hit", { amount: field.u8 }, { bubbles: true });
const Died = message("Died", { entity: field.entity });

const add = (world: World, points: number) =>
  world.setResource(Score, { points: (world.getResource(Score)!.points * 3 + points) % 9973 });
// No plugin registers it, so a world first meets it in the middle of a run.
const armour = observer("armour", Hit, (on, world) => {
  add(world, 1);
  if (on.data.amount < 3) on.stop();
  else on.change({ amount: on.data.amount - 2 });
});
const wound = observer("wound", Hit, ({ entity, data }, world) => {
  const health = world.get(entity, Health);
  if (health) world.set(entity, Health, { current: health.current - data.amount });
});
const mourn = observer("mourn", { despawn: Unit }, ({ entity }, world) =>
  world.writeMessage(Died({ entity })),
);

const notice = observer("notice", { remove: [Tag, Target] }, ({ component }, world) =>
  add(world, component.name.length),
);

const audit = system(
  "audit",
  { gone: removals(Team), fresh: query({}, { added: [Unit] }), score: write(Score) },
  ({ gone, fresh, score }, deep: boolean) => {
    score.points += fresh.count + (deep ? gone.read().length : 0);
  },
);

const direct = system(
  "direct",
  {
    commands: Commands,
    random: Random,
    time: Time,
    tree: Hierarchy,
    units: query({ team: optional(Team), tagged: has(Tag) }, { with: [Unit] }),
  },
  ({ commands, random, time, tree, units }) => {
    const roll = random.roll("direct", time.tick);
    const born = commands.spawn(Unit({ life: time.timer(roll.range(0.05, 0.4)) }), Team({ side: "red" }));
    const row = roll.pick([...units]);
    if (!row) return;
    const { entity } = row;
    commands.insert(
      born,
      roll.pick([ChildOf({ parent: entity }), Target({ entity }), Match.despawnOnExit("war")])!,
    );
    commands.trigger(Hit({ amount: random.secretRoll(time.tick).int(1, 5) }), entity);
    roll.pick([
      () => commands.observe(entity, armour),
      () => commands.clone(entity, { recursive: tree.descendants(entity).length < 4, deny: [Tag] }),
      () =>
        commands.insert(
          entity,
          Team({ side: "blue" }),
          Children({ entities: tree.children(entity).reverse() }),
        ),
      () => (row.tagged ? commands.remove(entity, Tag, Team) : commands.insertIfNew(entity, Tag)),
      () => commands.insert(tree.root(entity), Team({ side: "blue" }), ChildOf({ parent: entity })),
      () => commands.setState(Match, roll.chance(0.7) ? "war" : "calm"),
      () => commands.setState(Wave, "second"),
      () => commands.runSystem(audit, roll.chance(0.5)),
    ])!();
  },
);

const mingle = system(
  "mingle",
  {
    commands: Commands,
    random: Random,
    time: Time,
    score: write(Score),
    units: query({ at: Position, health: write(Health), hunters: optional(HuntedBy) }),
    sleepers: query({}, { with: [Disabled] }),
  },
  ({ commands, random, time, score, units, sleepers }) => {
    const roll = random.roll("mingle", time.tick);
    for (const [a, b] of units.pairs()) if (a.at.x > b.at.x + 0.5) a.health.max += 1;
    const ranked = units.sorted(({ health }) => health.max, "descending");
    ranked.forEach(({ hunters }, rank) => (score.points += rank * ((hunters?.entities[0] ?? 0) % 7)));
    for (const { entity } of sleepers) if (roll.chance(0.3)) commands.tryRemove(entity, Disabled);
    if (ranked.length === 0) return;
    const [a, b] = [roll.pick(ranked)!.entity, roll.pick(ranked)!.entity];
    commands.tryInsert(
      a,
      roll.pick([Hunts({ target: b }), Hunts({ target: b }), OwnedBy({ owner: b }), Disabled])!,
    );
  },
);

const move = system("move", { units: query({ at: write(Position), health: Health }) }, ({ units }) =>
  units.runs(({ at, health }, start, end) => {
    for (let i = start; i < end; i++) at.x[i] += health.current[i] > 6 ? 0.1 : 0;
  }),
);

const reap = system(
  "reap",
  { commands: Commands, time: Time, units: query({ unit: write(Unit), health: Health }) },
  ({ commands, time, units }) => {
    for (const { entity, unit, health } of units) {
      if (health.current <= 0 || time.finished(unit.life)) commands.tryDespawn(entity);
      else unit.trail = [...unit.trail.slice(-2), health.current];
    }
  },
);

const gather = system(
  "gather",
  {
    deaths: reader(Died),
    gone: removals(Health),
    census: tracked(Census),
    own: local({ runs: field.int }),
    news: query(
      { any: anyOf({ at: Position, target: Target }) },
      { or: [{ changed: [Position] }, { added: [Tag] }] },
    ),
  },
  ({ deaths, gone, census, own, news }) =>
    deaths.read().length + gone.read().length + Number(census.changed) + news.count + own.runs++,
);
const record = system("record", { world: World }, ({ world }, points: number) => add(world, points));
const bonus = system("bonus", { world: World }, ({ world }) => add(world, 7));

const [Drift, Substep] = ["Drift", "Substep"].map(schedule);
const track = curves.catmullRom([0, 3, -2, 5], { closed: true });
const glide = system(
  "glide",
  { own: local({ steps: field.int }), units: query({ at: write(Position) }) },
  ({ own, units }) => {
    const t = ease.sineInOut(curves.pingPong(own.steps++ / 20));
    for (const { at } of units) at.y = curves.sample(track, t);
  },
);
const meddle = system(
  "meddle",
  { world: World, commands: Commands, own: local({ runs: field.int }) },
  ({ world, commands, own }) => {
    const roll = world.random.roll("meddle", world.tick, own.runs++, world.query(Tag).length);
    const entity = roll.pick(world.query(Unit));
    add(world, world.query(Tag).length);
    roll.pick([
      () => world.removeObservers(notice),
      () => world.addObservers(notice),
      () => entity && commands.unobserve(entity, armour),
      () => entity && commands.insertIfNew(entity, Tag),
      () => world.runSchedule(Substep),
    ])!();
  },
);

/** A world whose game uses every feature, and feeds what it reads of each into its score. */
export function busyWorld(seed: number, tick = 0): World {
  const world = new World({ seed, secret: seed + 1, tick });
  const rules = systemSet("rules");
  world.onError = () => add(world, 100);
  world.insertResource(Census, Score);
  return world
    .addState(Alarm)
    .addObservers(wound, mourn, notice)
    .addPhase(Drift, { after: "update" })
    .addSystems(Drift, [meddle, syncPoint, meddle], { chain: true, ignoreDeferred: true })
    .addSystems(Substep, glide)
    .configureSets("update", rules, { after: direct })
    .addSystems("update", direct)
    .addSystems("update", [move, reap], { inSet: rules, chain: true })
    .addSystems("postUpdate", mingle)
    .addSystems("first", pipe(gather, record), { runIf: when.every(2 / 60) })
    .addSystems("last", bonus, { runIf: when.all(when.inState(Match, "war"), when.message(Died)) })
    .addSystems(Alarm.onEnter("on"), bonus);
}
