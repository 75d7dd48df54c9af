import * as Phaser from "phaser";
import { connect } from "rollcast/client";
import game, { Position } from "../game.ts";
import { endpoint, GREEN, ORANGE, steerWithKeys } from "./player.ts";

const client = await connect(endpoint, game);
steerWithKeys(client);

class Square extends Phaser.Scene {
  create(): void {
    this.cameras.main.centerOn(0, 0);
    const players = client.view.bind([Position], {
      create: (entity) => this.add.circle(0, 0, 14, entity.own ? GREEN : ORANGE),
      update: (disc, entity, at) => disc.setPosition(at.x * 20, at.y * 20),
      destroy: (disc) => disc.destroy(),
    });
    this.events.once("shutdown", () => players.stop());
  }

  override update(): void {
    client.view.update();
  }
}

new Phaser.Game({ width: 440, height: 440, scene: Square });
