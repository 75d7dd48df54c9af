import type { RoomStatus } from "../inspected-room.ts";
import { el, keyed, setText } from "./dom.ts";
import { hasToken, listRooms, TokenNeeded, useToken } from "./remote.ts";
import { RoomView } from "./room-view.ts";

const REFRESH_MS = 200;
const ROOMS_MS = 1000;
const COMPLAINT_MS = 6000;

const picker = el("select", { ariaLabel: "Room", onchange: () => choose(picker.value) });
const brand = el("h1", {}, el("img", { src: "icon.svg", alt: "" }), "Rollcast ", el("span", {}, "inspector"));
const offline = el(
  "div",
  { className: "offline", role: "alert", hidden: true },
  "The server cannot be reached. Trying again…",
);
const toast = el("div", {
  className: "toast",
  role: "alert",
  hidden: true,
  onclick: () => (toast.hidden = true),
});
const stage = el("div", "stage");
document.body.append(el("header", "top", brand, picker), offline, stage, toast);

let view: RoomView | undefined;
let listedAt = -Infinity;
let wake = (): void => {};
let wanted = false;
let toastTimer: ReturnType<typeof setTimeout> | undefined;

const showRooms = keyed<RoomStatus>(
  picker,
  ({ roomId }) => roomId,
  ({ roomId }) => {
    const element = el("option", { value: roomId });
    return {
      element,
      update: ({ game, clients, replay }) =>
        setText(
          element,
          `${game} · ${roomId} · ${replay ? "replay" : `${clients} client${clients === 1 ? "" : "s"}`}`,
        ),
    };
  },
);

const fragment = (): URLSearchParams => new URLSearchParams(location.hash.slice(1));

function refresh(): void {
  wanted = true;
  wake();
}

function relist(): void {
  listedAt = -Infinity;
  refresh();
}

function choose(roomId: string): void {
  history.replaceState(null, "", `#${new URLSearchParams({ room: roomId })}`);
  relist();
}

function complain(message: string): void {
  setText(toast, message);
  toast.hidden = false;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (toast.hidden = true), COMPLAINT_MS);
}

function notice(title: string, text: string, ...more: Node[]): void {
  view = undefined;
  picker.hidden = true;
  stage.replaceChildren(el("div", "notice", el("h2", {}, title), el("p", {}, text), ...more));
}

function askForToken(): Promise<void> {
  const input = el("input", {
    type: "password",
    ariaLabel: "Admin token",
    required: true,
    pattern: "[!-~]+",
  });
  const form = el("form", {}, input, el("button", "primary", "Open"));
  notice(
    "Admin token",
    hasToken() ? "That token was not accepted." : "This server was started with a token.",
    form,
  );
  input.focus();
  return new Promise((resolve) => {
    form.onsubmit = (event) => {
      event.preventDefault();
      useToken(input.value);
      resolve(relist());
    };
  });
}

async function updateRooms(): Promise<void> {
  // A token in the address is taken out of it, so that it stays out of bookmarks and screenshots.
  const token = /(?:^#|&)token=([^&]+)/.exec(location.hash)?.[1];
  if (token) {
    useToken(new URLSearchParams(`token=${token.replaceAll("+", "%2B")}`).get("token") ?? "");
    choose(fragment().get("room") ?? "");
  }
  listedAt = performance.now();
  const rooms = await listRooms();
  const find = (id: unknown): RoomStatus | undefined => rooms.find(({ roomId }) => roomId === id);
  const room = find(fragment().get("room")) ?? find(view?.status.roomId) ?? rooms.at(0);
  if (view && !find(view.status.roomId)) complain(`Room ${view.status.roomId} has ended.`);
  showRooms(rooms);
  if (room === undefined)
    return notice("No rooms yet", "A room opens when its first player joins, and shows up here.");
  if (room.roomId === view?.status.roomId) return;
  picker.hidden = false;
  picker.value = room.roomId;
  view = new RoomView(room, refresh, complain);
  stage.replaceChildren(view.element);
}

async function update(): Promise<void> {
  try {
    if (performance.now() - listedAt > ROOMS_MS) await updateRooms();
    if (view && !(await view.poll())) listedAt = -Infinity;
    offline.hidden = true;
  } catch (error) {
    offline.hidden = error instanceof TokenNeeded;
    listedAt = -Infinity;
    if (error instanceof TokenNeeded) await askForToken();
    else console.warn(error);
  }
}

/** One refresh is under way at a time, so a slow server is asked less often, and answers cannot cross. */
async function run(): Promise<never> {
  for (;;) {
    wanted = false;
    if (!document.hidden) await update();
    if (wanted) continue;
    await new Promise<void>((resolve) => {
      wake = resolve;
      setTimeout(resolve, offline.hidden ? REFRESH_MS : ROOMS_MS);
    });
  }
}

picker.hidden = true;
addEventListener("hashchange", relist);
void run();
