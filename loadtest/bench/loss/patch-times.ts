/** A room, a tick, and the time at which its patch left or arrived. */
export type PatchTime = [room: string, tick: number, at: number];

/** How long each patch took to reach a client, for those whose leaving is known. */
export function patchDelays(sent: readonly PatchTime[], heard: readonly PatchTime[]): number[] {
  const leftAt = new Map(sent.map(([room, tick, at]) => [`${room} ${tick}`, at]));
  return heard.map(([room, tick, at]) => at - (leftAt.get(`${room} ${tick}`) ?? NaN)).filter(Number.isFinite);
}
