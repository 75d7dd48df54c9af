import type { Room } from "@colyseus/sdk";
import { CLOSE } from "../../shared/protocol/frames.ts";
import type { SeatClaim, SeatRefusal } from "../../shared/protocol/seat.ts";
import { DelayLine, type NetworkConditions } from "./delay-line.ts";
import type { Link, LinkEvents } from "./link.ts";
import { SocketRoads } from "./socket-roads.ts";

/** The close code after which Colyseus's SDK reconnects. */
const MAY_RECONNECT = 4010;
/** The close code of a connection that failed. */
const ABNORMAL = 1006;
/** The first byte of Colyseus's frame that leaves a room. */
const LEAVE = 12;
/** The client itself gives up, once the server no longer keeps its seat. */
const RECONNECTION = { minUptime: 0, maxDelay: 500, maxRetries: Infinity };
/** A try to reconnect that has no open socket after this long has failed. */
const ATTEMPT_MS = 5000;
/** How long a server has to answer a leave before the socket is just closed. */
const LEAVE_MS = 2000;

/** Delays what is pushed, on real timers. On a perfect network it adds nothing. */
function delayed(conditions: NetworkConditions): { line: DelayLine; push(deliver: () => void): void } {
  const line = new DelayLine(conditions, Math.random);
  let timer: ReturnType<typeof setTimeout> | undefined;
  const wake = (): void => {
    // Node warns of a negative delay.
    if (line.nextAt < Infinity) timer ??= setTimeout(run, Math.max(0, line.nextAt - performance.now()));
  };
  const run = (): void => {
    timer = undefined;
    line.deliver(performance.now());
    wake();
  };
  return {
    line,
    push(deliver) {
      if (timer === undefined && conditions.latency <= 0 && conditions.jitter <= 0 && !conditions.loss)
        return deliver();
      line.push(performance.now(), deliver);
      wake();
    },
  };
}

/** Asks the address that the client first used where its seat is now. Gives the URL of a socket, or a refusal. */
export type Reclaim = (claim: SeatClaim, signal: AbortSignal) => Promise<string | SeatRefusal>;

/**
 * One try to reconnect. If it fails, that is given to Colyseus's SDK as a close, after which it tries again. On Node
 * 22.14 a socket that is refused only gives an error, so an error before the socket has opened counts too.
 */
async function attempt({ connection }: Room, open: (signal: AbortSignal) => Promise<boolean>): Promise<void> {
  const timeout = new AbortController();
  const timer = setTimeout(() => timeout.abort(), ATTEMPT_MS);
  try {
    if (!(await open(timeout.signal))) return;
    const { ws } = connection.transport as unknown as { ws: WebSocket };
    const { onerror } = ws;
    await new Promise((resolve, reject) => {
      ws.addEventListener("open", () => resolve((ws.onerror = onerror)));
      ws.onerror = timeout.signal.onabort = () => {
        ws.onclose = null;
        ws.onerror = () => {};
        reject(ws.close());
      };
    });
  } catch {
    connection.events.onclose?.({ code: ABNORMAL, reason: "" });
  } finally {
    clearTimeout(timer);
  }
}

/** A joined Colyseus room as a link. Colyseus's SDK times the tries to reconnect, and each asks for the seat anew. */
export function linkOf(room: Room, reclaim: Reclaim, conditions: NetworkConditions): Link {
  const { connection } = room;
  const [up, down] = [delayed(conditions), delayed(conditions)];
  const sendAtOnce = connection.send.bind(connection);
  const write = (frame: Uint8Array): void => up.push(() => connection.isOpen && sendAtOnce(frame));
  let toColyseus: typeof connection.events.onmessage;
  const socket = new SocketRoads(conditions, {
    write: (frames) => frames.forEach(write),
    deliver: (data) => closed || events?.receive(data) || toColyseus?.({ data }),
  });
  connection.send = (frame) => {
    // A page that is closing has no time to repeat a datagram.
    if (frame[0] === LEAVE) socket.roads?.fallBack();
    if (frame[0] === LEAVE || !socket.roads) return sendAtOnce(frame);
    // An application's messages keep their order with commands. A copy, since Colyseus writes over its own.
    socket.roads.send([new Uint8Array(frame)]);
  };
  let events: LinkEvents | undefined;
  let closed = false;
  let leaving: ReturnType<typeof setTimeout> | undefined;
  Object.assign(room.reconnection, RECONNECTION);
  const reconnect = connection.reconnect.bind(connection);
  connection.reconnect = (query) =>
    void attempt(room, async (signal) => {
      const claim = events?.claim();
      // Before the first welcome, there is only Colyseus's own token.
      if (claim === undefined) return (reconnect(query), true);
      const answer = await reclaim(claim, signal);
      if (typeof answer !== "string") giveUpIf(events?.missed(answer));
      else if (!closed) connection.transport.connect((connection.url = answer), connection.options);
      return !closed;
    });

  function close(code: number, reason = ""): void {
    if (closed) return;
    closed = true;
    clearTimeout(leaving);
    socket.end();
    // An attempt to reconnect may still be waiting on its timer.
    room.reconnection.enabled = false;
    connection.reconnect = () => {};
    if (connection.isOpen) connection.close();
    events?.close(code, reason);
  }

  /** Through Colyseus's signal, so that the application's own listeners hear of it too. */
  function giveUpIf(end: SeatRefusal | undefined): void {
    if (end) room.onLeave.invoke(end.code, end.reason);
  }

  return {
    roomId: room.roomId,
    sessionId: room.sessionId,

    listen(listener) {
      events = listener;
      const { onclose } = connection.events;
      toColyseus = connection.events.onmessage;
      connection.events.onmessage = (event: { data: ArrayBuffer }) =>
        down.push(() => {
          if (closed) return void (connection.isOpen && connection.close());
          socket.receive(new Uint8Array(event.data), connection.url ?? "", listener.stats);
        });
      connection.events.onclose = (event: { code: number }) => {
        // A ticket can be out of date while the seat is still there. The next claim tells.
        const stale = event.code === CLOSE.noSeat && listener.claim() !== undefined;
        down.push(() => {
          socket.end();
          up.line.clear();
          onclose?.(stale ? { code: ABNORMAL, reason: "" } : event);
        });
      };
      room.onDrop(() => {
        if (closed) return;
        listener.drop();
        if (room.reconnection.isReconnecting) giveUpIf(listener.missed());
      });
      // The hello must follow Colyseus's own answer to the join, which it sends right after this signal.
      room.onReconnect(() => queueMicrotask(() => listener.open()));
      room.onLeave(close);
      listener.open();
    },

    send: (frame) => (socket.roads ? socket.roads.send([frame]) : write(frame)),

    reconnect() {
      if (!connection.isOpen) return;
      // A server that was only frozen may still write to the old socket, long after the next has opened.
      (connection.transport as unknown as { ws: WebSocket }).ws.onmessage = null;
      connection.close(MAY_RECONNECT, "the connection went silent");
    },

    leave() {
      if (closed || leaving !== undefined) return;
      room.reconnection.enabled = false;
      if (!connection.isOpen) return close(CLOSE.left);
      socket.roads?.fallBack();
      leaving = setTimeout(close, LEAVE_MS + conditions.latency, CLOSE.left);
      up.push(() => (connection.isOpen ? void room.leave() : close(CLOSE.left)));
    },
  };
}
