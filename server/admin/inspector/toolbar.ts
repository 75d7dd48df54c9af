import type { RoomStatus } from "../inspected-room.ts";
import { button, el, setText, type View } from "./dom.ts";
import type { Context } from "./panel.ts";

async function saveScene(context: Context): Promise<void> {
  const { result } = await context.act("room.save_scene");
  if (result === undefined) return;
  const href = URL.createObjectURL(new Blob([JSON.stringify(result, null, 2)], { type: "application/json" }));
  el("a", {
    href,
    download: `${context.status.game}-${(result as { tick: number }).tick}.scene.json`,
  }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function steppingControls(context: Context): View<RoomStatus> {
  const control = (text: string, title: string, method: string): HTMLButtonElement =>
    button(text, title, () => context.act(`stepping.${method}`));
  const toggle = button(
    "",
    "",
    () => context.act(context.status.paused ? "stepping.resume" : "stepping.pause"),
    "primary",
  );
  const steps = [
    control("Step system", "Run the system at the cursor", "step_system"),
    control("Step tick", "Run to the end of the tick, past any breakpoint", "step_tick"),
    control("Continue", "Run to the next breakpoint, or to the end of the tick", "continue"),
  ];
  return {
    element: el("div", "controls", toggle, ...steps),
    update({ paused }) {
      setText(toggle, paused ? "Resume" : "Pause");
      for (const step of steps) step.disabled = !paused;
    },
  };
}

function replayControls(context: Context): View<RoomStatus> {
  let wanted: number | undefined;
  /** One seek is under way at a time, and only the last place that the bar was dragged to is kept. */
  async function seek(tick: number): Promise<void> {
    const idle = wanted === undefined;
    wanted = tick;
    if (!idle) return;
    for (let sent: number | undefined; sent !== wanted;)
      await context.act("replay.seek", { tick: (sent = wanted) });
    wanted = undefined;
  }
  const toggle = button(
    "",
    "",
    () => context.act(context.status.paused ? "replay.play" : "replay.pause"),
    "primary",
  );
  const back = button("−1", "Back one tick", () => seek((wanted ?? context.status.tick) - 1));
  const forward = button("+1", "Forward one tick", () => seek((wanted ?? context.status.tick) + 1));
  const bar = el("input", { type: "range", ariaLabel: "Seek", oninput: () => seek(bar.valueAsNumber) });
  const time = el("span", "number");
  return {
    element: el("div", "controls replay", toggle, back, forward, bar, time),
    update({ paused, tick, tickRate, replay }) {
      const { firstTick, lastTick } = replay ?? { firstTick: tick, lastTick: tick };
      const clock = (at: number): string => {
        const seconds = Math.floor((at - firstTick) / tickRate);
        return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
      };
      setText(toggle, paused ? "Play" : "Pause");
      setText(time, `${clock(tick)} / ${clock(lastTick)}`);
      back.disabled = tick <= firstTick;
      forward.disabled = tick >= lastTick;
      Object.assign(bar, { min: firstTick, max: lastTick, value: wanted ?? tick });
    },
  };
}

/** Where the room stands, and the controls that move it. */
export function toolbar(context: Context): View<RoomStatus> {
  const controls = context.status.replay ? replayControls(context) : steppingControls(context);
  const [state, tick, note] = [el("span", { role: "status" }), el("span", "tick"), el("span", "note")];
  const save = button("Save scene", "Download the world as a scene", () => saveScene(context), "save");
  return {
    element: el("div", "toolbar", el("div", "state", state, tick), controls.element, note, save),
    update(status) {
      const { paused, midTick, replay, cursor } = status;
      controls.update(status);
      state.className = `badge ${replay ? "info" : paused ? "warn" : "good"}`;
      setText(state, replay ? "Replay" : midTick ? "Mid-tick" : paused ? "Paused" : "Running");
      setText(tick, `tick ${status.tick}`);
      const next = cursor === null ? "" : `Next: ${cursor}${midTick ? " · finish the tick to edit" : ""}`;
      const differsAt = replay?.differsAt ?? Infinity;
      const differs = `Differs from the recording since tick ${differsAt} · corrected at each keyframe`;
      setText(note, status.tick >= differsAt ? differs : next);
      save.disabled = midTick;
    },
  };
}
