/**
 * Stands for the object that `make` gives, and calls that only once something looks inside. Colyseus asks at each
 * patch whether the room has a state, and a room that nobody reads must not build one for that.
 */
export function lazyState<T extends object>(make: () => T): T {
  return new Proxy({} as T, {
    get: (_, key) => Reflect.get(make(), key),
    set: (_, key, value) => Reflect.set(make(), key, value),
    has: (_, key) => Reflect.has(make(), key),
    ownKeys: () => Reflect.ownKeys(make()),
    getPrototypeOf: () => Reflect.getPrototypeOf(make()),
    getOwnPropertyDescriptor(_, key) {
      const found = Reflect.getOwnPropertyDescriptor(make(), key);
      // A proxy may call nothing fixed that its own target lacks.
      return found && { ...found, configurable: true };
    },
  });
}
