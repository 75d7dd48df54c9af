import * as THREE from "three";
import { attackOf, type Team } from "../game/components.ts";
import { CORNER, GOAL, HALF_LENGTH, HALF_WIDTH } from "../game/pitch.ts";

export const COLORS = { blue: "#2f8bff", orange: "#ff8424" };
const NIGHT = "#0a1020";
const TEAMS = ["blue", "orange"] as const;

export const matte = (color: string): THREE.Material =>
  new THREE.MeshLambertMaterial({ color, flatShading: true });
export const glowing = (color: string, opacity = 1): THREE.Material =>
  new THREE.MeshBasicMaterial({ color, opacity, transparent: opacity < 1, depthWrite: opacity === 1 });

const CUBE = new THREE.BoxGeometry();

/** Adds a box of a size at a place. */
export function box(to: THREE.Object3D, material: THREE.Material, size: number[], at: number[]): THREE.Mesh {
  const mesh = new THREE.Mesh(CUBE, material);
  mesh.scale.fromArray(size);
  mesh.position.fromArray(at);
  to.add(mesh);
  return mesh;
}

/** The corners of one team's half, from the middle of one side, round the goal, to the middle of the other. */
function edgeOf(team: Team): [x: number, z: number][] {
  const quarter = [
    [0, HALF_WIDTH],
    [HALF_LENGTH - CORNER, HALF_WIDTH],
    [HALF_LENGTH, HALF_WIDTH - CORNER],
    [HALF_LENGTH, GOAL.width / 2],
    [HALF_LENGTH + GOAL.depth, GOAL.width / 2],
  ];
  const half = [...quarter, ...quarter.map(([x, z]) => [x, -z]).reverse()];
  return half.map(([x, z]) => [-attackOf(team) * x, z]);
}

function grass(): THREE.Mesh {
  const [length, width, pixels] = [2 * (HALF_LENGTH + GOAL.depth), 2 * HALF_WIDTH, 32];
  const canvas = Object.assign(document.createElement("canvas"), {
    width: length * pixels,
    height: width * pixels,
  });
  const pen = canvas.getContext("2d")!;
  pen.fillStyle = NIGHT;
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.setTransform(pixels, 0, 0, pixels, canvas.width / 2, canvas.height / 2);
  for (const [x, z] of [...edgeOf("blue"), ...edgeOf("orange").reverse()]) pen.lineTo(x, z);
  pen.clip();
  for (let stripe = -8; stripe < 8; stripe++) {
    pen.fillStyle = stripe % 2 ? "#2e8540" : "#369449";
    pen.fillRect((stripe * HALF_LENGTH) / 6, -width, HALF_LENGTH / 6 + 0.1, 2 * width);
  }
  pen.strokeStyle = "#ffffffd0";
  pen.lineWidth = 0.2;
  pen.strokeRect(0, -width, length, 2 * width);
  for (const radius of [0.15, 5]) {
    pen.beginPath();
    pen.arc(0, 0, radius, 0, 2 * Math.PI);
    pen.stroke();
  }
  for (const team of TEAMS) {
    const side = -attackOf(team);
    pen.fillStyle = COLORS[team] + "b0";
    pen.fillRect(side * HALF_LENGTH, -GOAL.width / 2, side * GOAL.depth, GOAL.width);
    pen.strokeRect(side * HALF_LENGTH, -9, -side * 8, 18);
    pen.strokeRect(side * HALF_LENGTH, -GOAL.width / 2, -side * 3, GOAL.width);
  }
  const map = Object.assign(new THREE.CanvasTexture(canvas), {
    colorSpace: THREE.SRGBColorSpace,
    anisotropy: 4,
  });
  return new THREE.Mesh(
    new THREE.PlaneGeometry(length, width).rotateX(-Math.PI / 2),
    new THREE.MeshBasicMaterial({ map }),
  );
}

function addBoards(scene: THREE.Scene, team: Team): void {
  const edge = edgeOf(team);
  const [board, light, glass] = [matte("#1d2a4a"), glowing(COLORS[team]), glowing(COLORS[team], 0.09)];
  edge.slice(1).forEach(([x, z], i) => {
    const [fromX, fromZ] = edge[i];
    if (Math.max(Math.abs(x), Math.abs(fromX)) > HALF_LENGTH) return;
    const wall = new THREE.Group();
    const length = Math.hypot(x - fromX, z - fromZ);
    box(wall, board, [length, 0.9, 0.3], [0, 0.45, 0]);
    box(wall, light, [length + 0.1, 0.14, 0.36], [0, 0.95, 0]);
    if (Math.min(z, fromZ) < HALF_WIDTH - CORNER) box(wall, glass, [length, 4, 0.05], [0, 3, 0]);
    wall.position.set((x + fromX) / 2, 0, (z + fromZ) / 2);
    wall.rotation.y = -Math.atan2(z - fromZ, x - fromX);
    scene.add(wall);
  });
}

function addGoal(scene: THREE.Scene, team: Team): void {
  const { width, height, depth } = GOAL;
  const side = -attackOf(team);
  const [front, back, half] = [side * HALF_LENGTH, side * (HALF_LENGTH + depth), width / 2];
  const post = glowing("#ffffff");
  for (const z of [-half, half]) box(scene, post, [0.35, height, 0.35], [front, height / 2, z]);
  box(scene, post, [0.35, 0.35, width + 0.35], [front, height, 0]);
  const strings: number[] = [];
  const string = (...corners: number[][]): void =>
    corners.slice(1).forEach((corner, i) => strings.push(...corners[i], ...corner));
  for (let z = -half; z <= half; z += width / 16) string([front, height, z], [back, height, z], [back, 0, z]);
  for (let y = 0; y <= height; y += height / 8)
    string([front, y, -half], [back, y, -half], [back, y, half], [front, y, half]);
  for (let i = 1; i <= 6; i++) {
    const x = front + (side * depth * i) / 6;
    string([x, 0, -half], [x, height, -half], [x, height, half], [x, 0, half]);
  }
  const net = new THREE.BufferGeometry().setAttribute(
    "position",
    new THREE.Float32BufferAttribute(strings, 3),
  );
  scene.add(
    new THREE.LineSegments(
      net,
      new THREE.LineBasicMaterial({ color: COLORS[team], transparent: true, opacity: 0.5 }),
    ),
  );
}

/** Gives each team's fans, so that they can jump. */
function addStands(scene: THREE.Scene, team: Team): THREE.Object3D {
  const side = -attackOf(team);
  const concrete = matte("#1a2440");
  const seats: THREE.Vector3[] = [];
  for (let row = 0; row < 8; row++) {
    const [y, out] = [0.6 + row * 0.6, 2.5 + row * 1.5];
    const [endX, farZ] = [HALF_LENGTH + GOAL.depth + out, -HALF_WIDTH - out];
    for (const z of [farZ, -farZ]) {
      box(scene, concrete, [endX + 0.75, y, 1.5], [(side * (endX + 0.75)) / 2, y / 2, z]);
      for (let x = 0.6; x < endX; x += 1.15) seats.push(new THREE.Vector3(side * x, y + 0.45, z));
    }
    box(scene, concrete, [1.5, y, -2 * farZ], [side * endX, y / 2, 0]);
    for (let z = farZ + 1; z < -farZ - 1; z += 1.15) seats.push(new THREE.Vector3(side * endX, y + 0.45, z));
  }
  const taken = seats.filter(() => Math.random() < 0.75);
  const fans = new THREE.InstancedMesh(
    new THREE.OctahedronGeometry(0.42).scale(1, 1.4, 1),
    matte("#ffffff"),
    taken.length,
  );
  taken.forEach((seat, i) => {
    const shirt = new THREE.Color(Math.random() < 0.75 ? COLORS[team] : "#dfe6f5");
    fans.setMatrixAt(i, new THREE.Matrix4().setPosition(seat));
    fans.setColorAt(i, shirt.multiplyScalar(0.25 + Math.random() * 0.45));
  });
  scene.add(fans);
  return fans;
}

export function buildStadium(): { scene: THREE.Scene; fans: Record<Team, THREE.Object3D> } {
  const scene = new THREE.Scene();
  const floodlight = new THREE.DirectionalLight("#fff4e0", 2);
  floodlight.position.set(-10, 30, 18);
  scene.background = new THREE.Color(NIGHT);
  scene.add(grass(), floodlight, new THREE.HemisphereLight("#cfe0ff", "#2a4a35", 1.5));
  for (const team of TEAMS) {
    addBoards(scene, team);
    addGoal(scene, team);
  }
  return { scene, fans: { blue: addStands(scene, "blue"), orange: addStands(scene, "orange") } };
}
