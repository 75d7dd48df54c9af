import { Application, TextureStyle } from "pixi.js";
import { curves } from "rollcast";
import { isFighting, Night, Position } from "../../game/components.ts";
import { progressOfNight } from "../../game/night.ts";
import type { HordeClient } from "../session.ts";
import { Flashes } from "./flashes.ts";
import { lightFires, paintMap } from "./ground.ts";
import { drawHeroes } from "./heroes.ts";
import { drawLoot } from "./loot.ts";
import { drawMonsters } from "./monsters.ts";
import { drawSpells } from "./spells.ts";
import { Stage } from "./stage.ts";

TextureStyle.defaultOptions.scaleMode = "nearest";

/** The light of the sky from dusk to dawn, with red, green and blue as x, y and z. */
const SKY = curves.keyframes([
  { time: 0, value: { x: 0.62, y: 0.5, z: 0.68 } },
  { time: 0.3, value: { x: 0.46, y: 0.48, z: 0.68 } },
  { time: 0.85, value: { x: 0.46, y: 0.48, z: 0.68 } },
  { time: 1, value: { x: 1, y: 0.88, z: 0.78 } },
]);

function skyOf({ world }: HordeClient): number[] {
  const dawned = Number(world.getResource(Night)?.phase === "won");
  const { x, y, z } = curves.sample(SKY, isFighting(world) ? progressOfNight(world) : dawned);
  return [x, y, z, 1];
}

/** Draws the match in `holder`, and gives a function that stops. */
export function showScene(holder: HTMLElement, client: HordeClient): () => void {
  let stopped = false;
  let stop = (): void => {};

  void paintMap().then(async (map) => {
    if (stopped) return;
    const app = new Application();
    await app.init({ autoStart: false, background: 0x101a1c });
    if (stopped) return app.destroy();
    holder.append(app.canvas);
    const stage = new Stage(app);
    stage.ground.addChild(map);
    const [flashes, flicker] = [new Flashes(stage), lightFires(stage)];
    const parts = [drawLoot, drawMonsters, drawHeroes, drawSpells].map((draw) =>
      draw(stage, flashes, client),
    );

    let request = requestAnimationFrame(function frame(now) {
      request = requestAnimationFrame(frame);
      stage.now = now / 1000;
      client.view.update();
      flashes.update();
      flicker();
      const center = client.view.me?.get(Position);
      if (center) stage.render(center, skyOf(client));
    });
    stop = () => {
      cancelAnimationFrame(request);
      for (const stopPart of parts) stopPart();
      app.destroy(true, { children: true });
    };
  });

  return () => {
    stopped = true;
    stop();
  };
}
