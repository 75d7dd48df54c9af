import type { Authority } from "../authority/authority.ts";
import type { Log } from "../log.ts";

/** The hooks that still run in this process after their matches have ended, such as saves. */
class HookWaits {
  readonly #waits = new Map<Authority, Promise<void>>();

  /** From the match's end, waits for its hooks for `hookSeconds`, and then logs those that are left. */
  watch(match: Authority, log: Log): void {
    const start = (): void => {
      const wait = this.#wait(match, log).finally(() => this.#waits.delete(match));
      this.#waits.set(match, wait);
    };
    if (match.ended) start();
    else match.prependOnceListener("end", start);
  }

  /** For a match that has ended. */
  async of(match: Authority): Promise<void> {
    await this.#waits.get(match);
  }

  async all(): Promise<void> {
    await Promise.all(this.#waits.values());
  }

  async #wait({ hooks, gate, limits, roomId }: Authority, log: Log): Promise<void> {
    if (gate.holding) await gate.passed();
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise((resolve) => (timer = setTimeout(resolve, limits.hookSeconds * 1000)));
    await Promise.race([hooks.finished(), late]);
    clearTimeout(timer);
    const { unfinished } = hooks;
    if (unfinished.length === 0) return;
    const names = new Set(unfinished.map(({ hook, player }) => (player ? `${hook} of ${player}` : hook)));
    log.error(
      { room: roomId },
      `gave up waiting for ${[...names].join(", ")}: not done ${limits.hookSeconds} s after the match ended ` +
        "(the limit hookSeconds)",
    );
  }
}

export const hookWaits = new HookWaits();
