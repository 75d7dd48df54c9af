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
  /** The server's last word on which commands are settled. */
  ack = -1;
  #known: Lineage | undefined;

  /** `seen` is the confirmed tick before the welcome. */
  follow({ lineage, received, me }: Welcome, seen: number): News | undefined {
    const known = this.#known;
    this.#known = lineage;
    if (known === undefined || lineage === undefined) return undefined;
    const moves = lineage.resumes - known.resumes;
    const since = moves > 0 ? lineage.resumedAt.slice(-moves) : [];
    const rewound = since.some((tick) => tick < seen) || (me !== 0 && received < this.ack);
    return { resumed: moves !== 0, rewound, outdated: lineage.build !== known.build, seen };
  }
}
