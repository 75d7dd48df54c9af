import * as THREE from "three";

const MOST = 400;

/** Flames, dust and confetti. They are only for the eye, so they may use the clock and `Math.random`. */
export class Sparks extends THREE.InstancedMesh {
  readonly #all = Array.from({ length: MOST }, () => ({
    at: new THREE.Vector3(),
    speed: new THREE.Vector3(),
    life: 0,
  }));
  #next = 0;

  constructor() {
    super(new THREE.OctahedronGeometry(0.3), new THREE.MeshBasicMaterial(), MOST);
    this.frustumCulled = false;
    this.setColorAt(0, new THREE.Color());
  }

  burst(at: THREE.Vector3Like, color: string, count: number, speed: number, seconds: number): void {
    for (let i = 0; i < count; i++, this.#next = (this.#next + 1) % MOST) {
      const spark = this.#all[this.#next];
      spark.at.copy(at);
      spark.speed.randomDirection().multiplyScalar(speed * (0.4 + Math.random()));
      spark.speed.y = Math.abs(spark.speed.y);
      spark.life = seconds * (0.6 + 0.4 * Math.random());
      this.setColorAt(this.#next, new THREE.Color(color));
    }
    this.instanceColor!.needsUpdate = true;
  }

  update(seconds: number): void {
    const matrix = new THREE.Matrix4();
    this.#all.forEach((spark, i) => {
      spark.life = Math.max(0, spark.life - seconds);
      spark.speed.y -= 12 * seconds;
      spark.at.addScaledVector(spark.speed, seconds);
      const size = Math.min(1, spark.life * 3);
      this.setMatrixAt(i, matrix.makeScale(size, size, size).setPosition(spark.at));
    });
    this.instanceMatrix.needsUpdate = true;
  }
}
