import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";

const LOOPBACK = "127.0.0.1";

/** One address in front of several servers, as a load balancer is. A connection goes to the next that takes it. */
export async function startBalancer(
  ports: () => readonly number[],
): Promise<{ port: number; close(): void }> {
  const sockets = new Set<Socket>();
  let turn = 0;
  const pass = (client: Socket, left: number): void => {
    const open = ports();
    if (left === 0 || open.length === 0 || client.destroyed) return void client.destroy();
    const server = connect({ port: open[turn++ % open.length], host: LOOPBACK, noDelay: true });
    const retry = (): void => pass(client, left - 1);
    server.once("error", retry).once("connect", () => {
      server.off("error", retry).on("error", () => client.destroy());
      client.once("close", () => server.destroy());
      client.pipe(server).pipe(client);
    });
  };
  const listener = createServer({ noDelay: true }, (client) => {
    sockets.add(client.on("error", () => {}).once("close", () => sockets.delete(client)));
    pass(client, ports().length);
  });
  await once(listener.listen(0, LOOPBACK), "listening");
  return {
    port: (listener.address() as AddressInfo).port,
    close() {
      listener.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
