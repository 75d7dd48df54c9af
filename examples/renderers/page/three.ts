import * as THREE from "three";
import { connect } from "rollcast/client";
import game, { Position } from "../game.ts";
import { endpoint, GREEN, ORANGE, steerWithKeys } from "./player.ts";

const client = await connect(endpoint, game);
steerWithKeys(client);

const renderer = new THREE.WebGLRenderer();
renderer.setSize(440, 440);
document.body.append(renderer.domElement);
const camera = new THREE.PerspectiveCamera(60);
camera.position.set(0, 16, 12);
camera.lookAt(0, 0, 0);

const scene = new THREE.Scene();
const ball = new THREE.SphereGeometry(0.7);
client.view.bind([Position], {
  create(entity) {
    const mesh = new THREE.Mesh(ball, new THREE.MeshBasicMaterial({ color: entity.own ? GREEN : ORANGE }));
    scene.add(mesh);
    return mesh;
  },
  update: (mesh, entity, at) => mesh.position.set(at.x, 0, at.y),
  destroy: (mesh) => mesh.removeFromParent().material.dispose(),
});
renderer.setAnimationLoop(() => {
  client.view.update();
  renderer.render(scene, camera);
});
