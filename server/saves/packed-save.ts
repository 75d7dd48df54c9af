import { deflateRawSync, inflateRawSync } from "node:zlib";
import { startSave } from "../../shared/ecs/reflect/save-world.ts";
import type { World } from "../../shared/ecs/world.ts";

/** A piece takes about half a millisecond to compress. */
const PIECE_BYTES = 32 * 1024;
/** How much of a tick's time goes into a save that is under way. */
const SLICE_MS = 1;

/** A save of a world in pieces, each compressed by itself with deflate. */
export type PackedSave = readonly Uint8Array[];

function* pack(steps: Generator<void, Uint8Array>): Generator<void, PackedSave> {
  const save = yield* steps;
  const pieces: Uint8Array[] = [];
  for (let at = 0; at < save.length; at += PIECE_BYTES) {
    yield;
    pieces.push(deflateRawSync(save.subarray(at, at + PIECE_BYTES), { level: 1 }));
  }
  return pieces;
}

export function unpackSave(pieces: PackedSave): Uint8Array {
  return Buffer.concat(pieces.map((piece) => inflateRawSync(piece)));
}

/** A save of the world as it is now, made a slice at a time, so that a large one makes no tick late. */
export class Saving {
  readonly #steps: Generator<void, PackedSave>;
  #result: PackedSave | undefined;

  constructor(world: World) {
    this.#steps = pack(startSave(world));
  }

  /** Works for about `ms`, and gives the save if it is done. */
  advance(ms = SLICE_MS): PackedSave | undefined {
    for (const until = performance.now() + ms; this.#result === undefined && performance.now() < until;)
      this.#result = this.#steps.next().value ?? undefined;
    return this.#result;
  }

  finish(): PackedSave {
    return this.advance(Infinity) as PackedSave;
  }
}
