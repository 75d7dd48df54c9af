import type { Outcome } from "../../shared/game/command.ts";
import type { Lineage, Welcome } from "../../shared/protocol/packets.ts";

interface News {
  readonly resumed: boolean;
  readonly rewound: boolean;
  readonly outdated: boolean;
  /** The last tick that the client had. */
  readonly seen: number;
}

/** What a client knows of where its match has been, to tell what has happened while it was away. */
export class KnownLineage {
  #known: Lineage | undefined;
  /** The last command that was applied. In a pause, ticks do not show that one has been lost. */
  #applied = -1;

  note(outcomes: readonly Outcome[]): void {
    for (const { ok, id } of outcomes) if (ok) this.#applied = Math.max(this.#applied, id);
  }

  /** `seen` is the confirmed tick before the welcome. */
  follow({ lineage, received }: Welcome, seen: number): News | undefined {
    const known = this.#known;
    this.#known = lineage;
    if (known === undefined || lineage === undefined) return undefined;
    const moves = lineage.resumes - known.resumes;
    const since = moves > 0 ? lineage.resumedAt.slice(-moves) : [];
    const rewound = since.some((tick) => tick < seen) || received < this.#applied;
    this.#applied = Math.min(this.#applied, received);
    return { resumed: moves !== 0, rewound, outdated: lineage.build !== known.build, seen };
  }
}
