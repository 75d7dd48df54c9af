import type { ValueOf } from "rollcast";
import { FULL_TANK } from "../game/cars.ts";
import type { Car, Score, Team } from "../game/components.ts";
import game from "../game/index.ts";

const NAMES = { blue: "Blue", orange: "Orange" };

export function show(id: string, text: string, team?: Team | ""): void {
  const element = document.getElementById(id)!;
  if (element.textContent !== text) element.textContent = text;
  if (team !== undefined) element.className = team;
}

export function showMatch(
  score: ValueOf<typeof Score>,
  tick: number,
  car?: ValueOf<typeof Car>,
  scorer?: Team,
): void {
  const { blue, orange, phase, until, ticksLeft } = score;
  const seconds = Math.ceil(ticksLeft / game.tickRate);
  const clock = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
  const winner = blue > orange ? "blue" : "orange";
  show("blue", String(blue));
  show("orange", String(orange));
  show("clock", seconds === 0 && blue === orange ? "Next goal wins" : clock);
  const aim =
    innerWidth < innerHeight
      ? "Score at the top ↑"
      : car?.team === "blue"
        ? "Score on the right →"
        : "← Score on the left";
  show("hint", phase === "kickoff" && car ? aim : "");
  if (phase === "kickoff") {
    const count = Math.min(3, Math.max(1, Math.ceil(((until - tick) / game.tickRate) * 1.5)));
    show("banner", String(count), car?.team ?? "");
  } else if (phase === "goal") show("banner", "GOAL!", scorer ?? "");
  else show("banner", phase === "over" ? `${NAMES[winner]} wins!` : "", winner);
  document.getElementById("fuel")!.style.width = `${(100 * (car?.fuel ?? 0)) / FULL_TANK}%`;
}
