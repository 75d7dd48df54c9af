import { field } from "../../../shared/ecs/fields/field.ts";
import { sameData } from "../../../shared/ecs/fields/plain-data.ts";
import { reflect } from "../../../shared/ecs/reflect/reflect.ts";
import { living, names, strict } from "../params.ts";
import { method, type Methods, type Poll } from "./method.ts";
import { componentNames, forEachName } from "./reads.ts";

// A watch compares with its own copies. The world's change tracking is state, which a replay would not have.

export const WATCHES: Methods = {
  "world.get_components+watch": method(
    "Streams the changes to some of an entity's components.",
    { entity: field.entity, components: names, strict },
    ({ world }, params): Poll => {
      const entity = living(world, params.entity);
      const { found, errors } = forEachName(params.components, params.strict, (name) =>
        reflect(world).type(name, "component"),
      );
      const types = [...found.values()];
      let last = types.map((type) => world.get(entity, type));
      // A misspelt name is told at once, or its watcher would wait for ever.
      let errorsDue = Object.keys(errors).length > 0;
      return () => {
        living(world, entity);
        const now = types.map((type) => world.get(entity, type));
        const changes = types.flatMap(({ name }, i) =>
          sameData(now[i], last[i]) ? [] : [[name, now[i]] as const],
        );
        if (changes.length === 0 && !errorsDue) return undefined;
        last = now;
        errorsDue = false;
        return {
          components: Object.fromEntries(changes.filter(([, value]) => value !== undefined)),
          removed: changes.filter(([, value]) => value === undefined).map(([name]) => name),
          ...(!params.strict && { errors }),
        };
      };
    },
  ),
  "world.list_components+watch": method(
    "Streams the names of the components that an entity gains and loses.",
    { entity: field.entity },
    ({ world }, { entity }): Poll => {
      let last = componentNames(world, entity);
      return () => {
        const now = componentNames(world, entity);
        const added = now.filter((name) => !last.includes(name));
        const removed = last.filter((name) => !now.includes(name));
        last = now;
        return added.length + removed.length > 0 ? { added, removed } : undefined;
      };
    },
  ),
};
