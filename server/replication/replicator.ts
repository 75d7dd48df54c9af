import { Encoder, OPERATION, Reflection, StateView } from "@colyseus/schema";
import type { Entity } from "../../shared/ecs/storage/entities.ts";
import type { Simulation } from "../../shared/game/simulation.ts";
import { trace, type Traced } from "../../shared/game/visibility.ts";
import { FRAME } from "../../shared/protocol/frames.ts";
import { isFiltered, type SchemaObject, stateSchemaOf } from "../../shared/protocol/state-schema.ts";
import { hashSynced } from "../../shared/protocol/synced-checksum.ts";
import { Mirror, type Mirrored } from "./mirror.ts";

/** What one client may see of the filtered maps. It lasts through a reconnect. */
export class Viewer {
  entity: Entity = 0;
  /** A player whose entity does not exist yet sees nothing. It must not pass for a spectator. */
  joining = false;
  readonly view = new StateView();
  readonly shown = new Set<Mirrored>();
}

/**
 * Rooms encode one at a time and copy out what they send, so they share one buffer. It starts large, since
 * the encoder warns whenever it has to grow one, and it stays as large as the encoder made it.
 */
let scratch: Uint8Array = new Uint8Array(4 * 1024 * 1024);

/** In a Colyseus frame: what follows is about the root, whose fields are the tick and then the synced types. */
const TO_ROOT = [255, 0];

/** Turns a world into Colyseus state, patches and first states. The state changes only in `update`. */
export class Replicator {
  readonly state: SchemaObject;
  readonly #simulation: Simulation;
  readonly #encoder: Encoder;
  readonly #mirrors: Mirror[];
  readonly #filtered: Mirror[];
  readonly #viewers = new Set<Viewer>();
  #sharedHash: number | undefined;
  #handshake: Uint8Array | undefined;

  constructor(simulation: Simulation) {
    const { game, world } = simulation;
    const { Root, entries } = stateSchemaOf(game);
    this.#simulation = simulation;
    this.state = new Root();
    this.#encoder = new Encoder(this.state);
    this.#mirrors = game.synced.map((rule, i) => new Mirror(world, rule, this.state, entries[i]));
    this.#filtered = this.#mirrors.filter(({ rule }) => isFiltered(game, rule));
    for (const mirror of this.#filtered) {
      mirror.onDelete = (row) => this.#viewers.forEach((viewer) => viewer.shown.delete(row));
    }
    this.patch([], () => {});
  }

  /** Undefined if the game hides nothing. */
  addViewer(): Viewer | undefined {
    if (this.#filtered.length === 0) return undefined;
    const viewer = new Viewer();
    this.#viewers.add(viewer);
    return viewer;
  }

  removeViewer(viewer: Viewer | undefined): void {
    if (viewer && this.#viewers.delete(viewer)) viewer.view.dispose();
  }

  /** The classes, as a client's decoder needs them. */
  handshake(): Uint8Array {
    return (this.#handshake ??= Uint8Array.from(Reflection.encode(this.#encoder)));
  }

  /** The frame that gives a client the state of the last patch. */
  fullState(viewer: Viewer | undefined): Uint8Array {
    const at = this.#begin(FRAME.state);
    const shared = this.#encoder.encodeAll(at);
    const frame = viewer ? this.#encoder.encodeAllView(viewer.view, at.offset, at) : shared;
    scratch = this.#encoder.sharedBuffer;
    // On a reconnect, Colyseus drops the entries of maps that the state does not mention, but not its fields.
    const gone = this.#mirrors.flatMap(({ rule, rows }, i) =>
      rule.type.kind === "resource" && !rows[0] ? [OPERATION.DELETE | (i + 1)] : [],
    );
    return Buffer.concat([frame, Uint8Array.from(gone.length > 0 ? [...TO_ROOT, ...gone] : [])]);
  }

  /** Brings the state up to the world, and gives each receiver its patch. With no views, all get one frame. */
  patch<R extends { readonly viewer: Viewer | undefined }>(
    receivers: Iterable<R>,
    send: (receiver: R, frame: Uint8Array) => void,
  ): void {
    this.state.tick = this.#simulation.world.tick;
    this.#sharedHash = undefined;
    for (let i = 0; i < this.#mirrors.length; i++) this.#mirrors[i].update();
    if (this.#viewers.size > 0) this.#updateViews();

    const at = this.#begin(FRAME.patch);
    const shared = Buffer.from(this.#encoder.encode(at));
    for (const receiver of receivers) {
      const { viewer } = receiver;
      send(
        receiver,
        viewer ? this.#encoder.encodeView(viewer.view, shared.length, { offset: shared.length }) : shared,
      );
    }
    // A client that is away gets a whole state when it is back.
    for (const { view } of this.#viewers) view.changes.clear();
    this.#encoder.discardChanges();
    scratch = this.#encoder.sharedBuffer;
  }

  /** What a client's confirmed world must add up to. It is read from the world, not from what was sent. */
  checksum(viewer: Viewer | undefined): number {
    const { world } = this.#simulation;
    this.#sharedHash ??= this.#mirrors
      .filter((mirror) => !this.#filtered.includes(mirror))
      .reduce((sum, { rule }) => (sum + hashSynced(world, rule)) | 0, 0);
    let sum = this.#sharedHash;
    for (const { rule, rows } of this.#filtered) {
      sum = (sum + hashSynced(world, rule, (slot) => viewer?.shown.has(rows[slot] as Mirrored) ?? false)) | 0;
    }
    return sum;
  }

  #begin(code: number): { offset: number } {
    this.#encoder.sharedBuffer = scratch;
    scratch[0] = code;
    return { offset: 1 };
  }

  #updateViews(): void {
    const { world, game, sight } = this.#simulation;
    const viewers = [...this.#viewers].filter(({ joining }) => !joining);
    const known = new Map<Entity, Traced & { seen?: boolean[] }>();
    for (const { rule, rows } of this.#filtered) {
      for (const row of rows) {
        if (row === undefined) continue;
        let traced = known.get(row.entity);
        if (traced === undefined) known.set(row.entity, (traced = trace(world, row.entity, game.followers)));
        const { owner } = traced;
        if (rule.to === "visible") traced.seen ??= viewers.map(({ entity }) => sight.shows(entity, traced));
        for (let i = 0; i < viewers.length; i++) {
          const { entity, view, shown } = viewers[i];
          const wanted = rule.to === "owner" ? entity === owner && entity !== 0 : traced.seen?.[i];
          if (wanted === shown.has(row)) continue;
          if (wanted) view.add(row.entry);
          else view.remove(row.entry);
          shown[wanted ? "add" : "delete"](row);
        }
      }
    }
  }
}
