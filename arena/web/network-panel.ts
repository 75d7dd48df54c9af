import type { ClientStats } from "rollcast/client";
import { byId, contextOf, make, part, setText } from "./dom.ts";
import type { ArenaClient } from "./session.ts";

const SAMPLE_MS = 250;
const SAMPLES = 60;
const SIZE = { width: 400, height: 60 };

interface Series {
  readonly title: string;
  readonly unit: string;
  readonly colour: string;
  /** The top of the graph is at least this. */
  readonly floor: number;
  read(now: ClientStats, before: ClientStats, seconds: number): number;
}

const SERIES: readonly Series[] = [
  { title: "Round trip", unit: "ms", colour: "#7fd7ff", floor: 100, read: (now) => now.roundTrip },
  {
    title: "Rollbacks",
    unit: "/s",
    colour: "#ffb066",
    floor: 20,
    read: (now, before, seconds) => (now.rollbacks - before.rollbacks) / seconds,
  },
  {
    title: "Received",
    unit: "kB/s",
    colour: "#6fe39a",
    floor: 4,
    read: (now, before, seconds) => (now.bytesIn - before.bytesIn) / seconds / 1000,
  },
];

/** Gives the function that adds a sample. */
function graph({ title, unit, colour, floor }: Series): (value: number) => void {
  const [canvas, output] = [Object.assign(make("canvas"), SIZE), make("output")];
  const pen = contextOf(canvas);
  const values: number[] = [];
  part("graphs").append(make("div", "graph", title, output, canvas));
  return (value) => {
    if (values.push(value) > SAMPLES) values.shift();
    setText(output, `${value.toFixed(unit === "kB/s" ? 1 : 0)} ${unit}`);
    const top = 1.1 * Math.max(floor, ...values);
    const step = SIZE.width / (SAMPLES - 1);
    const left = SIZE.width - (values.length - 1) * step;
    pen.clearRect(0, 0, SIZE.width, SIZE.height);
    Object.assign(pen, { strokeStyle: colour, fillStyle: `${colour}33`, lineWidth: 3 }).beginPath();
    values.forEach((each, i) => pen.lineTo(left + i * step, (SIZE.height - 2) * (1 - each / top)));
    pen.stroke();
    pen.lineTo(SIZE.width, SIZE.height);
    pen.lineTo(left, SIZE.height);
    pen.fill();
  };
}

/** The sliders that worsen the connection, the switch for prediction, and graphs of what comes of it. */
export function startNetworkPanel(client: ArenaClient): void {
  for (const key of ["latency", "jitter", "loss"] as const) {
    const slider = byId(key, HTMLInputElement);
    const text = (value: number): string => (key === "loss" ? `${Math.round(100 * value)}%` : `${value} ms`);
    const show = (): void => setText(part(`${key}-value`), text(client.network[key] ?? 0));
    slider.valueAsNumber = client.network[key] ?? 0;
    slider.addEventListener("input", () => {
      client.network[key] = slider.valueAsNumber;
      show();
    });
    show();
  }
  const predict = byId("predict", HTMLInputElement);
  predict.checked = true;
  predict.addEventListener("change", () => (client.view.predict = predict.checked));

  const graphs = SERIES.map(graph);
  /** Rates are over the last second, or they would jump about with each patch. */
  const recent = [{ at: performance.now(), stats: { ...client.stats } }];
  setInterval(() => {
    const now = { at: performance.now(), stats: { ...client.stats } };
    const [before] = recent;
    SERIES.forEach((series, i) =>
      graphs[i](series.read(now.stats, before.stats, (now.at - before.at) / 1000)),
    );
    setText(part("ping"), `${Math.round(now.stats.roundTrip)} ms`);
    setText(part("channel"), now.stats.channel === "datagram" ? "Datagrams" : "WebSocket");
    if (recent.push(now) > 1000 / SAMPLE_MS) recent.shift();
  }, SAMPLE_MS);
}
