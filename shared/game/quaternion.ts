/** `[x, y, z, w]`, of length 1. */
export type Quaternion = readonly number[];

export const NO_ROTATION: Quaternion = [0, 0, 0, 1];

/** The cosine of an arc that is short enough to be taken for a straight line. */
const STRAIGHT = 0.9999;

const dot = (a: Quaternion, b: Quaternion): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3];

/** Four zeros, which is what fields with no default hold, are no rotation. */
export function normalized(q: Quaternion): Quaternion {
  const length = Math.sqrt(dot(q, q));
  return length > 0 ? q.map((part) => part / length) : NO_ROTATION;
}

/** The rotation `b`, and then `a`. */
export function multiply([ax, ay, az, aw]: Quaternion, [bx, by, bz, bw]: Quaternion): Quaternion {
  return [
    aw * bx + ax * bw + ay * bz - az * by,
    aw * by - ax * bz + ay * bw + az * bx,
    aw * bz + ax * by - ay * bx + az * bw,
    aw * bw - ax * bx - ay * by - az * bz,
  ];
}

export function inverse([x, y, z, w]: Quaternion): Quaternion {
  return [-x, -y, -z, w];
}

function along(a: Quaternion, b: Quaternion, share: number): Quaternion {
  return normalized(a.map((part, i) => part + (b[i] - part) * share));
}

/**
 * Turns from `a` to `b` the short way, at an even speed. It halves the arc until that is nearly straight,
 * which needs only square roots, so every engine gives the same bits.
 */
export function slerp(a: Quaternion, b: Quaternion, share: number): Quaternion {
  // `b` and its negative are the same rotation, and the nearer one is the short way.
  if (dot(a, b) < 0) b = b.map((part) => -part);
  while (dot(a, b) < STRAIGHT) {
    const middle = along(a, b, 0.5);
    if (share < 0.5) [b, share] = [middle, 2 * share];
    else [a, share] = [middle, 2 * share - 1];
  }
  return along(a, b, share);
}
