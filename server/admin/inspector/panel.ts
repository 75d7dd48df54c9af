import type { RoomStatus } from "../inspected-room.ts";
import type { Answer, Call } from "./remote.ts";

/** What a panel can see and do of the room that is open. */
export interface Context {
  readonly status: RoomStatus;
  /** False in a replay, and in the middle of a tick. */
  readonly editable: boolean;
  readonly selected: number | undefined;
  select(entity: number): void;
  /** Makes a call for the user, shows its error if it has one, and refreshes. */
  act(method: string, params?: object): Promise<Answer>;
  refresh(): void;
}

/** A call to make at each refresh, and what to do with its answer. */
export interface Question extends Call {
  show(result: never): void;
  /** Without it, an error is shown to the user. */
  fail?(): void;
}

export interface Panel {
  readonly title: string;
  readonly element: HTMLElement;
  /** Asked only while the panel can be seen. */
  questions(): Question[];
}
