import type { ReactNode } from "react";
import { LONGEST_NAME } from "../../game/index.ts";
import { isInvited } from "../session.ts";
import { Icon } from "./icon.tsx";

const CHASE = ["ogre", "ghoul", "skeleton", "wraith", "bat"] as const;

export function Title({ problem, onPlay }: { problem: string; onPlay(): void }): ReactNode {
  function play(form: FormData): void {
    localStorage.setItem("horde name", String(form.get("name")));
    onPlay();
  }
  return (
    <form className="title" action={play}>
      <h1>Horde</h1>
      <p>
        {isInvited()
          ? "A friend has kept you a place by the fire."
          : "Five minutes until dawn. A thousand monsters."}
      </p>
      <div className="chase">
        {CHASE.map((kind) => (
          <Icon key={kind} picture={kind} zoom={4} />
        ))}
        <Icon picture="hero" zoom={4} />
      </div>
      <div className="row">
        <input
          name="name"
          aria-label="Your name"
          placeholder="Your name"
          maxLength={LONGEST_NAME}
          defaultValue={localStorage.getItem("horde name") ?? ""}
        />
        <button className="primary">Play</button>
      </div>
      {problem && <p role="status">{problem}</p>}
    </form>
  );
}
