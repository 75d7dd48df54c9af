import type { Room } from "@colyseus/sdk";
import { CLOSE } from "../../shared/protocol/frames.ts";
import { DelayLine, type NetworkConditions } from "./delay-line.ts";
import type { Link, LinkEvents } from "./link.ts";
import { SocketRoads } from "./socket-roads.ts";

/** The close code after which Colyseus's SDK reconnects. */
const MAY_RECONNECT = 4010;
/** The close code of a connection that failed. */
const ABNORMAL = 1006;
/** With these, attempts go on for about as long as a server keeps a seat by default. */
const RECONNECTION = { minUptime: 0, maxDelay: 1500, maxRetries: 16 };
/** How long a server has to answer a leave before the socket is just closed. */
const LEAVE_MS = 2000;

/** Delays what is pushed, on real timers. On a perfect network it adds nothing. */
function delayed(conditions: NetworkConditions): { line: DelayLine; push(deliver: () => void): void } {
  const line = new DelayLine(conditions, Math.random);
  let timer: ReturnType<typeof setTimeout> | undefined;
  const run = (): void => {
    timer = undefined;
    line.deliver(performance.now());
    if (line.nextAt < Infinity) timer ??= setTimeout(run, line.nextAt - performance.now());
  };
  return {
    line,
    push(deliver) {
      if (timer === undefined && conditions.latency <= 0 && conditions.jitter <= 0 && !conditions.loss)
        return deliver();
      line.push(performance.now(), deliver);
      timer ??= setTimeout(run, line.nextAt - performance.now());
    },
  };
}

/**
 * Colyseus's SDK tries again when a socket closes, but on Node 22.14 one that is refused only gives an error. So on
 * every platform, an error before the socket has opened is made its close.
 */
function closeRefusedSockets({ connection }: Room): void {
  const reconnect = connection.reconnect.bind(connection);
  connection.reconnect = (query) => {
    reconnect(query);
    const { ws } = connection.transport as { ws?: WebSocket };
    if (ws === undefined) return;
    const { onerror } = ws;
    ws.addEventListener("open", () => (ws.onerror = onerror));
    ws.onerror = (event) => {
      ws.onclose = null;
      ws.onerror = () => {};
      onerror?.call(ws, event);
      connection.events.onclose?.({ code: ABNORMAL, reason: "" });
    };
  };
}

/** A joined Colyseus room as a link. Matchmaking and reconnecting are Colyseus's. */
export function linkOf(room: Room, conditions: NetworkConditions): Link {
  const { connection } = room;
  const [up, down] = [delayed(conditions), delayed(conditions)];
  const sendAtOnce = connection.send.bind(connection);
  const write = (frame: Uint8Array): void => up.push(() => connection.isOpen && sendAtOnce(frame));
  let toColyseus: typeof connection.events.onmessage;
  const socket = new SocketRoads(conditions, {
    write: (frames) => frames.forEach(write),
    deliver: (data) => closed || events?.receive(data) || toColyseus?.({ data }),
  });
  // An application's messages keep their order with commands. A copy, since Colyseus writes over its own.
  connection.send = (frame) =>
    socket.roads ? socket.roads.send([new Uint8Array(frame)]) : sendAtOnce(frame);
  let events: LinkEvents | undefined;
  let closed = false;
  let leaving: ReturnType<typeof setTimeout> | undefined;
  Object.assign(room.reconnection, RECONNECTION);
  closeRefusedSockets(room);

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
      connection.events.onclose = (event: unknown) => {
        down.push(() => {
          socket.end();
          up.line.clear();
          onclose?.(event);
        });
      };
      room.onDrop(() => !closed && listener.drop());
      // The hello must follow Colyseus's own answer to the join, which it sends right after this signal.
      room.onReconnect(() => queueMicrotask(() => listener.open()));
      room.onLeave(close);
      listener.open();
    },

    send: (frame) => (socket.roads ? socket.roads.send([frame]) : write(frame)),

    reconnect() {
      if (connection.isOpen) connection.close(MAY_RECONNECT, "the connection went silent");
    },

    leave() {
      if (closed || leaving !== undefined) return;
      room.reconnection.enabled = false;
      if (!connection.isOpen) return close(CLOSE.left);
      leaving = setTimeout(close, LEAVE_MS + conditions.latency, CLOSE.left);
      up.push(() => (connection.isOpen ? void room.leave() : close(CLOSE.left)));
    },
  };
}
