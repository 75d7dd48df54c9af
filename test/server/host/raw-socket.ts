import { once } from "node:events";
import { WebSocket } from "ws";
import { FRAME } from "../../../shared/protocol/frames.ts";
import { later } from "../../running.ts";

const JOIN_ROOM = 10;

export const matchmake = (url: string, path: string, body: unknown = {}) =>
  fetch(`${url}/matchmake/${path}`, {
    method: "POST",
    body: typeof body === "string" ? body : JSON.stringify(body),
  });

/** A bare socket in a room, which sends whatever it is told to. */
export async function rawSocket(url: string, roomId: string) {
  const { processId, sessionId }: any = await (await matchmake(url, `joinById/${roomId}`)).json();
  const socket = new WebSocket(`${url.replace("http", "ws")}/${processId}/${roomId}?sessionId=${sessionId}`);
  later(() => socket.terminate());
  const closed = new Promise<{ code: number; reason: string }>((resolve) =>
    socket.on("error", () => {}).on("close", (code, reason) => resolve({ code, reason: String(reason) })),
  );
  await once(socket, "message");
  socket.send(Uint8Array.of(JOIN_ROOM));
  await new Promise((resolve) =>
    socket.on("message", (frame: Buffer) => frame[0] === FRAME.patch && resolve(0)),
  );
  return { socket, closed, sessionId };
}
