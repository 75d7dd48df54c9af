import { type Entity, SLOT_MASK } from "../../shared/ecs/storage/entities.ts";
import { hasMargin } from "../../shared/game/interest.ts";
import type { Simulation } from "../../shared/game/simulation.ts";
import type { ReportWriter } from "../../shared/protocol/packed/report.ts";
import type { Report } from "../../shared/protocol/packets.ts";
import { type SchemaObject, stateSchemaOf } from "../../shared/protocol/state-schema.ts";
import { hashSynced } from "../../shared/protocol/synced-checksum.ts";
import { Packer } from "./packer.ts";
import { RoomTables } from "./room-tables.ts";
import { WHOLE } from "./section-writer.ts";
import { Selection } from "./selection.ts";
import { handshakeOf, StockState } from "./stock-state.ts";
import { Viewer } from "./viewer.ts";

/** Where one client's patches go. */
export interface Destination {
  /** Undefined while it can take none. */
  readonly wants: "stock" | "packed" | undefined;
  readonly writer: ReportWriter;
  sendStock(patch: Uint8Array): void;
  /** What belongs to the patch that is being made. */
  takeReport(): Report;
  sendPacket(packet: Uint8Array): void;
}

/** Turns a world into patches: packed for the SDK, and Colyseus's while anything uses its state. */
export class Replicator {
  readonly tables: RoomTables;
  readonly packer: Packer;
  readonly #simulation: Simulation;
  readonly #warn: (message: string) => void;
  readonly #viewers = new Set<Viewer>();
  readonly #byEntity = new Map<Entity, Viewer>();
  /** Undefined if the game hides nothing. */
  readonly #selection: Selection | undefined;
  #stock: StockState | undefined;
  /** Whether server code has read the state, and may still hold it. */
  #stateRead = false;
  #commonHash: number | undefined;

  constructor(simulation: Simulation, warn: (message: string) => void) {
    const { game, world, sight } = simulation;
    this.#simulation = simulation;
    this.#warn = warn;
    this.tables = new RoomTables(game, world);
    this.packer = new Packer(this.tables);
    const [seen, owned] = this.tables.sections;
    if (seen.trackers.length + owned.trackers.length > 0)
      this.#selection = new Selection(simulation, seen, owned);
    if (game.definition.budget || hasMargin(game.definition.visible))
      sight.sends = (viewer, top) => this.#sends(viewer, top);
    this.patch([]);
  }

  /** The Colyseus state, which is kept up to date from the first read on. */
  get state(): SchemaObject {
    this.#stateRead = true;
    return this.#stockState().root;
  }

  /** Whether the room is paying for a Colyseus state. */
  get hasState(): boolean {
    return this.#stock !== undefined;
  }

  /** Gives up the Colyseus state, for the `inherit` of a match that takes this one's place. */
  bequeath(): StockState | undefined {
    const stock = this.#stock;
    this.#stock = undefined;
    return stock;
  }

  inherit(stock: StockState, heirs: ReadonlyMap<Viewer, Viewer>): void {
    stock.follow(this.#simulation.game, this.tables, heirs);
    this.#stock = stock;
  }

  addViewer(): Viewer {
    const viewer = new Viewer();
    this.#viewers.add(viewer);
    return viewer;
  }

  removeViewer(viewer: Viewer): void {
    this.#viewers.delete(viewer);
    this.#leaveStock(viewer);
  }

  /** The classes, as a stock client's decoder needs them. */
  handshake(): Uint8Array {
    return handshakeOf(this.#simulation.game);
  }

  /** The frame that gives a stock client the state of the last patch. It gets Colyseus's patches from then on. */
  fullState(viewer: Viewer | undefined): Uint8Array {
    if (viewer) viewer.started = true;
    return this.#stockState().fullState(viewer);
  }

  /** The viewer's next patch is packed and whole. `known` are the digests of the large values that it has. */
  startPacked(viewer: Viewer, known: readonly number[]): void {
    this.#leaveStock(viewer);
    Object.assign(viewer, { stage: WHOLE, known, started: false });
  }

  /** Catches up with the world, and gives each receiver its patch. */
  patch(receivers: Iterable<{ readonly viewer: Viewer; readonly outbox: Destination }>): void {
    this.#commonHash = undefined;
    this.tables.update();
    this.#selection?.update(this.#viewers, this.tables.reborn);
    if (this.#simulation.sight.sends) this.#listViewers();

    const stock = this.#stock;
    const packed: Viewer[] = [];
    for (const { viewer, outbox } of receivers) if (outbox.wants === "packed") packed.push(viewer);
    this.packer.expect(packed);
    stock?.beginPatch();
    for (const { viewer, outbox } of receivers) {
      if (outbox.wants === "stock" && stock) outbox.sendStock(stock.patchFor(viewer));
      if (outbox.wants !== "packed") continue;
      viewer.started = true;
      outbox.sendPacket(this.packer.packet(viewer, outbox.writer, outbox.takeReport()));
    }
    stock?.endPatch();
    if (stock?.viewers.size === 0 && !this.#stateRead) this.#stock = undefined;
  }

  /** What a client's confirmed world must add up to. It is read from the world, not from what was sent. */
  checksum({ seen, owned }: Viewer): number {
    const { world, game } = this.#simulation;
    const { places } = this.tables;
    let sum = (this.#commonHash ??= game.synced.reduce(
      (all, rule, i) => (places[i] === 2 ? (all + hashSynced(world, rule)) | 0 : all),
      0,
    ));
    game.synced.forEach((rule, i) => {
      const held = [seen, owned][places[i]];
      if (held) sum = (sum + hashSynced(world, rule, held.slots.subarray(0, held.count))) | 0;
    });
    return sum;
  }

  #stockState(): StockState {
    if (this.#stock !== undefined) return this.#stock;
    const { game } = this.#simulation;
    const { omissions } = stateSchemaOf(game, true);
    if (omissions.length > 0) this.#warn(`stock clients and room.state do not get ${omissions.join(", ")}`);
    return (this.#stock = new StockState(game, this.tables));
  }

  #leaveStock(viewer: Viewer): void {
    this.#stock?.remove(viewer);
  }

  #listViewers(): void {
    this.#byEntity.clear();
    for (const viewer of this.#viewers) if (!viewer.joining) this.#byEntity.set(viewer.entity, viewer);
  }

  #sends(entity: Entity, top: Entity): boolean | undefined {
    const viewer = this.#byEntity.get(entity);
    return viewer && this.#selection?.admits(viewer, top, this.tables.ids[top & SLOT_MASK] === top);
  }
}
