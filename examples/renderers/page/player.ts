import type { Client } from "rollcast/client";

export const endpoint = new URL(".", location.href).href.replace(/^http/, "ws");
export const [GREEN, ORANGE] = [0x5fd39a, 0xe9876b];

export function steerWithKeys(client: Client): void {
  const directions: Record<string, number> = { KeyA: -1, KeyD: 1 };
  addEventListener("keydown", ({ code }) => client.setInput({ x: directions[code] ?? 0 }));
  addEventListener("keyup", () => client.setInput({ x: 0 }));
}
