import type { RoomStatus } from "../inspected-room.ts";

const TOKEN_KEY = "rollcast-admin-token";

export interface Call {
  readonly method: string;
  readonly params?: object;
}

export interface Answer {
  readonly result?: unknown;
  readonly error?: { readonly code: number; readonly message: string };
}

export class TokenNeeded extends Error {}

export function useToken(token: string): void {
  sessionStorage.setItem(TOKEN_KEY, token);
}

export const hasToken = (): boolean => sessionStorage.getItem(TOKEN_KEY) !== null;

async function request(path: string, body?: unknown): Promise<unknown> {
  const token = sessionStorage.getItem(TOKEN_KEY);
  const response = await fetch(path, {
    headers: token === null ? {} : { authorization: `Bearer ${token}` },
    ...(body !== undefined && { method: "POST", body: JSON.stringify(body) }),
  });
  if (response.status === 401) throw new TokenNeeded();
  return response.json();
}

export async function listRooms(): Promise<RoomStatus[]> {
  const rooms = await request("rooms");
  if (Array.isArray(rooms)) return rooms;
  throw new Error((rooms as Answer).error?.message);
}

/** One answer for each call. A refusal of the whole batch is the answer to all. */
export async function callAll(roomId: string, calls: readonly Call[]): Promise<Answer[]> {
  const batch = calls.map(({ method, params }, id) => ({ jsonrpc: "2.0", id, method, params }));
  const answers = await request(`rooms/${encodeURIComponent(roomId)}`, batch);
  return Array.isArray(answers) ? answers : calls.map(() => answers as Answer);
}
