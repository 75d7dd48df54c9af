import type { Frame } from "../../shared/game/frame.ts";

const METHOD = "rollcast.paused_frame";

/** A frame of a paused match changes the world between two ticks, as a debugger does. So it is kept as an edit. */
export const editOfFrame = (frame: Frame): { method: string; params: Frame } => ({
  method: METHOD,
  params: frame,
});

/** Undefined for a debugger's edit. */
export function pausedFrameOf({ method, params }: { method: string; params: unknown }): Frame | undefined {
  return method === METHOD ? (params as Frame) : undefined;
}
