import * as THREE from "three";
import { CAR } from "../game/cars.ts";
import type { Team } from "../game/components.ts";
import { BALL_RADIUS } from "../game/pitch.ts";
import { box, COLORS, glowing, matte } from "./stadium.ts";

// All cars share these, so a car that goes leaves nothing to dispose of.
const PAINT = { blue: matte(COLORS.blue), orange: matte(COLORS.orange) };
const [DARK, WHITE, LAMP, MARK] = [
  matte("#131a2b"),
  matte("#f2f5fb"),
  glowing("#fff3b8"),
  glowing("#ffffff", 0.9),
];
const SHADE = glowing("#000000", 0.32);
const WHEEL = new THREE.CylinderGeometry(0.42, 0.42, 0.36, 12).rotateX(Math.PI / 2);
const DISC = new THREE.CircleGeometry(1, 24).rotateX(-Math.PI / 2);
const RING = new THREE.RingGeometry(1.85, 2.02, 32).rotateX(-Math.PI / 2);
const PROFILE = [
  [-1.3, -0.2],
  [1.3, -0.2],
  [1.3, 0.05],
  [0.45, 0.3],
  [-1.3, 0.38],
];
const CABIN = [
  [-0.95, 0.3],
  [0.55, 0.25],
  [0.05, 0.72],
  [-0.7, 0.74],
];

function extruded(outline: number[][], depth: number): THREE.BufferGeometry {
  const shape = new THREE.Shape(outline.map(([x, y]) => new THREE.Vector2(x, y)));
  return new THREE.ExtrudeGeometry(shape, { depth, bevelEnabled: false }).translate(0, 0, -depth / 2);
}
const [BODY, WINDOWS] = [extruded(PROFILE, CAR.width - 0.25), extruded(CABIN, CAR.width - 0.6)];

/** Something on the pitch, and its shadow, which shows how high it is. */
export class Model extends THREE.Group {
  readonly body = new THREE.Group();
  readonly shadow = new THREE.Mesh(DISC, SHADE);

  constructor() {
    super();
    this.shadow.position.y = 0.03;
    this.add(this.body, this.shadow);
  }

  place(at: THREE.Vector3Like, rotation: THREE.QuaternionLike): void {
    this.position.set(at.x, 0, at.z);
    this.body.position.y = at.y;
    this.body.quaternion.set(rotation.x, rotation.y, rotation.z, rotation.w).normalize();
  }
}

export function carModel(team: Team, own: boolean): Model {
  const model = new Model();
  const { body } = model;
  body.add(new THREE.Mesh(BODY, PAINT[team]), new THREE.Mesh(WINDOWS, DARK));
  box(body, own ? WHITE : PAINT[team], [0.8, 0.06, 1.14], [-0.33, 0.75, 0]);
  box(body, own ? WHITE : PAINT[team], [0.35, 0.07, CAR.width], [-1.25, 0.75, 0]);
  for (const side of [-1, 1]) {
    box(body, DARK, [0.1, 0.4, 0.08], [-1.2, 0.55, side * 0.5]);
    box(body, LAMP, [0.08, 0.14, 0.34], [1.3, -0.04, side * 0.48]);
    for (const x of [-0.8, 0.8])
      body.add(
        new THREE.Mesh(WHEEL, DARK)
          .translateX(x)
          .translateY(-0.03)
          .translateZ(side * 0.76),
      );
  }
  model.shadow.scale.set(1.7, 1, 1.25);
  if (own) model.add(new THREE.Mesh(RING, MARK).translateY(0.05));
  return model;
}

export function ballModel(): Model {
  const model = new Model();
  model.body.add(
    new THREE.Mesh(new THREE.SphereGeometry(BALL_RADIUS, 24, 16), new THREE.MeshLambertMaterial()),
  );
  // A black patch at each of an icosahedron's twelve corners.
  const patch = new THREE.SphereGeometry(BALL_RADIUS * 1.02, 5, 3, 0, 2 * Math.PI, 0, 0.36);
  const golden = (1 + Math.sqrt(5)) / 2;
  for (const a of [-1, 1]) {
    for (const b of [-golden, golden]) {
      for (const corner of [
        [0, a, b],
        [a, b, 0],
        [b, 0, a],
      ]) {
        const mesh = new THREE.Mesh(patch, DARK);
        mesh.quaternion.setFromUnitVectors(
          THREE.Object3D.DEFAULT_UP,
          new THREE.Vector3(...corner).normalize(),
        );
        model.body.add(mesh);
      }
    }
  }
  model.shadow.scale.setScalar(BALL_RADIUS);
  return model;
}
