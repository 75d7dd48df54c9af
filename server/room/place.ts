import { type Client, ClientState, CloseCode, Protocol, ServerError } from "@colyseus/core";
import { CLOSE, SDK_MARK } from "../../shared/protocol/frames.ts";
import type { Session } from "../authority/session.ts";
import type { Limits } from "../limits.ts";

/** A join waits for its entity to be in the state, but a paused room must not keep it at the door. */
const ADMISSION_MS = 1000;
/** Colyseus's SDK sends what it kept during a reconnect, ten messages at most, around its handshake's end. */
const EARLY_FRAMES = 32;
/** The most that a WebSocket close frame has room for. */
const REASON_BYTES = 123;

export function fitReason(reason: string): string {
  return reason.slice(0, new TextEncoder().encodeInto(reason, new Uint8Array(REASON_BYTES)).read);
}

/** What a place needs of its room. */
export interface Door {
  /** Has Colyseus handle a frame that has passed the checks. */
  dispatch(client: Client, frame: Uint8Array): void;
  /** Takes a client out of the room, and closes its socket. */
  expel(client: Client, code: number, reason: string): void;
  /** Closes a client's socket, and keeps its seat. */
  cutOff(client: Client, code: number, reason: string): void;
}

/** A session and its present connection. Every wait of a join or a reconnect has its end here. */
export class Place {
  session: Session;
  client: Client;
  /** Whether the connection is the SDK's, as its answer to the join says. */
  sdk = false;
  /** Whether a client has had the whole seat. From then on, it is kept through a drop. */
  held = false;
  readonly #limits: Limits;
  readonly #door: Door;
  /** Frames that came before the handshake's end. Their answers would have no link to take. */
  #early: Uint8Array[] = [];
  #deadline: NodeJS.Timeout | undefined;
  #giveUpSeat: (() => void) | undefined;

  constructor(session: Session, client: Client, limits: Limits, door: Door) {
    this.session = session;
    this.client = client;
    this.#limits = limits;
    this.#door = door;
  }

  /** Waits until the player's entity is in the state. Throws if the session is closed first. */
  async admit(): Promise<void> {
    const { session } = this;
    let refusal: ServerError | undefined;
    await new Promise<void>((resolve) => {
      this.#within(ADMISSION_MS, resolve);
      session.onAdmitted = resolve;
      // The tick that admits a player may close its session too.
      session.onClose = (code, reason) => {
        refusal = new ServerError(code, reason);
        resolve();
      };
    });
    session.onAdmitted = undefined;
    if (refusal) throw refusal;
    this.#followSession();
    if (!session.gone) this.connect(this.client);
  }

  /** For a session that came from another process, whose client has yet to come back. */
  adopt(): void {
    this.held = true;
    this.#followSession();
    this.#door.cutOff(this.client, CloseCode.MAY_TRY_RECONNECT, "");
  }

  /** Goes on with the same seat's session in a match that has taken the place of the last. */
  pass(session: Session): void {
    this.session = session;
    this.#followSession();
  }

  /** Starts a handshake, of a join or a reconnect. */
  connect(client: Client): void {
    const { joinSeconds } = this.#limits;
    this.client = client;
    this.#early = [];
    this.#giveUpSeat = undefined;
    const late = `the join was not finished in ${joinSeconds} s`;
    this.#within(joinSeconds * 1000, () =>
      this.held
        ? this.#door.cutOff(client, CloseCode.MAY_TRY_RECONNECT, late)
        : this.session.close(CLOSE.tooSlow, late),
    );
  }

  /** Keeps the seat for a reconnect, until the session is closed. */
  keep(giveUpSeat: () => void): void {
    clearTimeout(this.#deadline);
    this.#giveUpSeat = giveUpSeat;
  }

  /** Ends any wait. */
  release(): void {
    clearTimeout(this.#deadline);
    this.#giveUpSeat?.();
    this.#giveUpSeat = undefined;
  }

  receive(frame: Uint8Array): void {
    const { client, session } = this;
    const joining = client.state === ClientState.JOINING;
    if (joining && frame[0] !== Protocol.JOIN_ROOM && frame[0] !== Protocol.LEAVE_ROOM)
      return this.#hold(frame);
    if (joining) this.sdk = frame[1] === SDK_MARK;
    if (session.receive(frame)) this.#door.dispatch(client, frame);
    if (!joining || client.state !== ClientState.JOINED) return;
    clearTimeout(this.#deadline);
    this.held = true;
    for (const early of this.#early.splice(0)) this.receive(early);
  }

  #followSession(): void {
    this.session.onClose = (code, reason) => {
      this.release();
      this.#door.expel(this.client, code, fitReason(reason));
    };
  }

  #hold(frame: Uint8Array): void {
    const { messageBytes } = this.#limits;
    if (frame.length > messageBytes)
      this.session.close(CLOSE.badMessage, `a message of more than ${messageBytes} bytes`);
    else if (this.#early.length >= EARLY_FRAMES)
      this.session.close(CLOSE.tooManyMessages, `more than ${EARLY_FRAMES} messages before the join's end`);
    // A copy, since uWebSockets.js takes its memory back when the handler returns.
    else this.#early.push(Buffer.from(frame));
  }

  #within(ms: number, then: () => void): void {
    clearTimeout(this.#deadline);
    this.#deadline = setTimeout(then, ms);
  }
}
