import type { TileMap, Vec2 } from "rollcast";

interface Member {
  readonly at: Vec2;
  readonly body: { readonly radius: number };
}

/** Tells each member of a crowd how its neighbours push it. It is made anew in each tick, so it holds no state. */
export class Crowd {
  readonly #members: readonly Member[];
  readonly #width: number;
  /** A list of members for each tile: the first one by tile, and the next one by member. -1 ends a list. */
  readonly #first: Int32Array;
  readonly #next: Int32Array;

  constructor({ width, height }: TileMap, members: readonly Member[]) {
    this.#members = members;
    this.#width = width;
    this.#first = new Int32Array(width * height).fill(-1);
    this.#next = new Int32Array(members.length);
    members.forEach(({ at }, i) => {
      this.#next[i] = this.#first[this.#tileOf(at)] ?? -1;
      this.#first[this.#tileOf(at)] = i;
    });
  }

  /** The sum of its overlaps with those in the nine tiles around it. A large body gives way less. */
  pushOn(index: number): Vec2 {
    const { at, body } = this.#members[index];
    const push = { x: 0, y: 0 };
    for (let near = 0; near < 9; near++) {
      const tile = this.#tileOf(at) + (Math.floor(near / 3) - 1) * this.#width + (near % 3) - 1;
      for (let i = this.#first[tile] ?? -1; i >= 0; i = this.#next[i]) {
        const other = this.#members[i];
        const x = at.x - other.at.x;
        const y = at.y - other.at.y;
        const distance = Math.sqrt(x * x + y * y);
        const overlap = body.radius + other.body.radius + 0.15 - distance;
        if (overlap <= 0 || distance === 0) continue;
        const strength = (overlap / distance) * (other.body.radius / body.radius);
        push.x += x * strength;
        push.y += y * strength;
      }
    }
    return push;
  }

  #tileOf({ x, y }: Vec2): number {
    return Math.floor(y) * this.#width + Math.floor(x);
  }
}
