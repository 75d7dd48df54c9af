import { field } from "../../../shared/ecs/fields/field.ts";
import { type InspectedRoom, type Replay, statusOf } from "../inspected-room.ts";
import { CODE, RpcError } from "../rpc-error.ts";
import { live, method, type Method, type Methods } from "./method.ts";

function stepping(
  summary: string,
  control: "pause" | "resume" | "stepSystem" | "stepTick" | "continue",
): Method {
  return method(summary, {}, async (room) => {
    await live(room).stepper[control]();
    return statusOf(room);
  });
}

async function replaying(room: InspectedRoom, control: (replay: Replay) => unknown): Promise<unknown> {
  if (room.replay === undefined) throw new RpcError(CODE.unavailable, "this room is live, not a replay");
  await control(room.replay);
  return statusOf(room);
}

export const CONTROLS: Methods = {
  "stepping.pause": stepping("Holds the room after the tick that ran last.", "pause"),
  "stepping.step_system": stepping("Runs the system at the cursor.", "stepSystem"),
  "stepping.step_tick": stepping("Runs to the end of the tick, past any breakpoint.", "stepTick"),
  "stepping.continue": stepping("Runs to the next breakpoint, or to the end of the tick.", "continue"),
  "stepping.resume": stepping("Ends the tick, and lets the room run.", "resume"),
  "stepping.mark": method(
    "Marks a system, or clears its mark.",
    {
      system: field.string.describe("A name, or phase/name."),
      mark: field.optional(field.enum("breakpoint", "always", "never")),
    },
    async (room, { system, mark }) => {
      await live(room).stepper.mark(system, mark ?? undefined);
      return statusOf(room);
    },
  ),
  "replay.play": method("Plays the recording from where it stands.", {}, (room) =>
    replaying(room, (replay) => replay.play()),
  ),
  "replay.pause": method("Stops playing the recording.", {}, (room) =>
    replaying(room, (replay) => replay.pause()),
  ),
  "replay.seek": method("Goes to a tick of the recording.", { tick: field.int }, (room, { tick }) =>
    replaying(room, (replay) => {
      const { firstTick, lastTick } = replay;
      if (tick >= firstTick && tick <= lastTick) return replay.seek(tick);
      throw new RpcError(
        CODE.invalidParams,
        `params.tick: the recording has ticks ${firstTick} to ${lastTick}`,
      );
    }),
  ),
};
