import { curves, ease } from "../../shared/math/index.ts";

/** Samples every easing function and each kind of curve. Bundled, this runs in a bare JavaScript shell. */
export function sampleAll(): unknown[] {
  const { steps, cubicBezier, ...named } = ease;
  const names = Object.keys(named).sort();
  const easings = [...names.map((name) => named[name]), steps(7), cubicBezier(0.3, -0.4, 0.1, 1.6)];
  const points = Array.from({ length: 7 }, (_, i) => ({ x: i / 3, y: ((i * i) % 5) / 7, z: (i % 3) * 1.1 }));
  const splines = [
    curves.bezier(points),
    curves.catmullRom(points, { closed: true }),
    curves.bSpline(points),
    curves.hermite(points, points.slice().reverse()),
  ];
  const keys = curves.keyframes(
    names.map((name: any, i) => ({ time: i / 30, value: points[i % 7], ease: name })),
  );
  return Array.from({ length: 200 }, (_, i) => {
    const t = curves.pingPong(i / 97);
    return [
      easings.map((each) => each(t)),
      curves.sample(keys, t),
      splines.map((each) => [
        curves.sample(each, t),
        curves.velocity(each, t),
        curves.timeAt(each, t * curves.length(each)),
      ]),
    ];
  });
}
