import { SystemError } from "../fields/errors.ts";
import { Access, type Binding } from "../query/binding.ts";
import { type Args, bindParam, type Params } from "./param.ts";
import type { World } from "../world.ts";

/** A system, bound to one use in one world. */
export interface Runner<In = void, Out = unknown> {
  readonly access: Access;
  run(input: In): Out;
}

/** What `system` returns. Add it to a phase with `world.addSystems`. */
export interface System<In = void, Out = unknown> {
  readonly kind: "system";
  readonly name: string;
  /** Only for type inference. It is never set. @hidden */
  readonly signature?: (input: In) => Out;
  /** @internal The systems that it is composed of, if it is. */
  readonly parts?: readonly System<never, unknown>[];
  /** @internal `key` names this use of it, and so the locals and cursors that it keeps in the world. */
  bind(world: World, key: string, access?: Access): Runner<In, Out>;
}

/** A run condition, for `runIf`: a system that returns a boolean. */
export type Condition = System<void, boolean>;

/**
 * Defines a system: a function that runs on the world. `params` names what it uses, such as queries,
 * resources, `Time`, `Commands` or `World`. `run` gets those under the same keys.
 *
 * @example
 * ```ts
 * import { component, field, query, system, Time, World, write } from "rollcast";
 *
 * const Position = component("Position", { x: field.f32 });
 * const Velocity = component("Velocity", { x: field.f32 });
 *
 * const move = system(
 *   "move",
 *   { bodies: query({ at: write(Position), velocity: Velocity }), time: Time },
 *   ({ bodies, time }) => {
 *     for (const { at, velocity } of bodies) at.x += velocity.x * time.delta;
 *   },
 * );
 * new World().addSystems("update", move).runTick();
 * ```
 */
export function system<const P extends Params, In = void, Out = void>(
  name: string,
  params: P,
  run: (args: Args<P>, input: In) => Out,
): System<In, Out> {
  if (typeof name !== "string" || name === "") throw new Error("a system needs a name");
  return { kind: "system", name, bind: (world, key, access = new Access()) => bind(world, key, access) };

  function bind(world: World, key: string, access: Access): Runner<In, Out> {
    const { storage } = world;
    const args: Record<string, unknown> = {};
    const fetched: [string, () => unknown][] = [];
    const afterwards: (() => void)[] = [];
    for (const [param, wanted] of Object.entries(params)) {
      let binding: Binding<unknown>;
      try {
        binding = bindParam(wanted, { world, system: name, key: `${key}|${param}`, access });
      } catch (error) {
        throw new SystemError("setting up system", name, world.tick, error);
      }
      args[param] = binding.value;
      if (binding.fetch) fetched.push([param, binding.fetch]);
      if (binding.after) afterwards.push(binding.after);
    }
    return {
      access,
      run(input) {
        const { actor } = storage;
        storage.actor = name;
        try {
          for (let i = 0; i < fetched.length; i++) args[fetched[i][0]] = fetched[i][1]();
          const output = run(args as Args<P>, input);
          if (output instanceof Promise)
            throw new Error("a system cannot be async, since a tick does not wait");
          for (let i = 0; i < afterwards.length; i++) afterwards[i]();
          return output;
        } catch (error) {
          throw error instanceof SystemError ? error : new SystemError("system", name, world.tick, error);
        } finally {
          storage.actor = actor;
        }
      },
    };
  }
}

/** One system made of several, which run as `combine` says and keep their own state. */
export function compose<In, Out>(
  name: string,
  parts: readonly System<never, unknown>[],
  combine: (runners: Runner<unknown>[], input: In) => Out,
): System<In, Out> {
  return {
    kind: "system",
    name,
    parts,
    bind(world, key, access = new Access()) {
      const runners = parts.map((part, i) => part.bind(world, `${key}|${i}`, access) as Runner<unknown>);
      return { access, run: (input) => combine(runners, input) };
    },
  };
}

/** Returns a system that runs `first`, and passes its result to `second` as input. */
export function pipe<In, Between, Out>(
  first: System<In, Between>,
  second: System<Between, Out>,
): System<In, Out> {
  return compose(
    `${first.name}>${second.name}`,
    [first, second],
    ([a, b], input: In) => b.run(a.run(input)) as Out,
  );
}

/** Whether they are one system, or are composed of the same ones in the same way. */
export function isSameSystem(a: System<never, unknown>, b: System<never, unknown>): boolean {
  if (a === b) return true;
  const others = b.parts;
  return (
    a.name === b.name &&
    a.parts !== undefined &&
    a.parts.length === others?.length &&
    a.parts.every((part, i) => isSameSystem(part, others[i]))
  );
}

/**
 * An explicit sync point, which you order like a system. The deferred commands of earlier systems always
 * apply there, whatever else is configured.
 */
export const syncPoint: System = system("syncPoint", {}, () => {});
