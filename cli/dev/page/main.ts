// `rollcast dev` runs this on each page, before the page's own scripts.

import type { AroundConnect } from "../../../client-sdk/connect.ts";
import type { Client } from "../../../client-sdk/index.ts";
import { showFaults } from "./banner.ts";
import { NEWS, type News, VERSION_META } from "./news.ts";
import { warnOfWrites } from "./writes.ts";

const SEATS = "rollcast:dev-seats";
const NO_SEAT = 4003;

type Hot = { on(event: string, hear: (news: News) => void): void };
// Vite provides this only to a script in which it finds the words `import.meta.hot`, so it cannot be destructured.
const hot = (import.meta as unknown as { hot: Hot }).hot;
const version = Number(document.querySelector<HTMLMetaElement>(`meta[name="${VERSION_META}"]`)?.content);
const clients: Client[] = [];
const left = new WeakSet<Client>();
/** Of the clients that the page had before its reload, in the order in which they joined. */
const seats = JSON.parse(sessionStorage.getItem(SEATS) ?? "[]") as string[];
let reloading = false;

/** A page need not know of seats: each `connect` after the reload takes one back. */
function keepSeats(): void {
  reloading = true;
  const held = clients.filter((client) => !left.has(client)).map(({ seat }) => seat);
  sessionStorage.setItem(SEATS, JSON.stringify([...held, ...seats]));
}

const rollcastDev: AroundConnect = async (join, options) => {
  const kept = seats.shift();
  const client = await (kept === undefined || options.seat
    ? join(options)
    : join({ ...options, seat: kept }).catch((error: { code?: unknown }) =>
        error.code === NO_SEAT ? join(options) : Promise.reject(error),
      ));
  if (!reloading) sessionStorage.setItem(SEATS, JSON.stringify(seats));
  const joined = client as Client;
  const leave = client.leave.bind(client);
  // A page may leave when it unloads.
  client.leave = () => (reloading ? Promise.resolve() : (left.add(joined), leave()));
  clients.push(joined);
  warnOfWrites(joined);
  return client;
};
Object.assign(globalThis, { rollcastDev });

hot.on("vite:beforeFullReload", keepSeats);
hot.on(NEWS, (news) => {
  showFaults(news.faults);
  if (news.version === version || reloading) return;
  keepSeats();
  location.reload();
});
