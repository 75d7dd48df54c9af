import type { Vec2 } from "rollcast";
import { HALF_SIZE } from "../game/components.ts";

const canvas = document.querySelector("canvas")!;
const context = canvas.getContext("2d")!;
const scale = canvas.width / (2 * HALF_SIZE + 2);
const pixel = (units: number): number => canvas.width / 2 + units * scale;

export function clear(): void {
  context.clearRect(0, 0, canvas.width, canvas.height);
}

export function disc(at: Vec2, radius: number, color: string): void {
  context.fillStyle = color;
  context.beginPath();
  context.arc(pixel(at.x), pixel(at.y), radius * scale, 0, 2 * Math.PI);
  context.fill();
}

export function label(at: Vec2, text: string, color: string): void {
  context.fillStyle = color;
  context.font = "bold 18px system-ui, sans-serif";
  context.textAlign = "center";
  context.textBaseline = "middle";
  context.fillText(text, pixel(at.x), pixel(at.y));
}
