import { Application, Graphics } from "pixi.js";
import { connect } from "rollcast/client";
import game, { Position } from "../game.ts";
import { endpoint, GREEN, ORANGE, steerWithKeys } from "./player.ts";

const client = await connect(endpoint, game);
steerWithKeys(client);

const app = new Application();
await app.init({ width: 440, height: 440 });
document.body.append(app.canvas);
app.stage.position.set(220, 220);

client.view.bind([Position], {
  create: (entity) => app.stage.addChild(new Graphics().circle(0, 0, 14).fill(entity.own ? GREEN : ORANGE)),
  update: (disc, entity, at) => disc.position.set(at.x * 20, at.y * 20),
  destroy: (disc) => disc.destroy(),
});
app.ticker.add(() => client.view.update());
