import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Matches } from "../../server/host/matches.ts";
import type { ServeOptions } from "../../server/host/serve.ts";
import { limitsOf } from "../../server/limits.ts";
import type { Log } from "../../server/log.ts";
import { type LoadCommand, ownFolders, readSpells } from "../../server/spell-files/read-spells.ts";
import { watchFolders } from "../../server/spell-files/watch-folders.ts";
import { messageOf } from "../../shared/ecs/fields/errors.ts";
import { sameData } from "../../shared/ecs/fields/plain-data.ts";
import { faultsOf } from "../faults.ts";
import { type ProjectFlags, projectOf, serverCandidates } from "../project.ts";
import { LiveMatches } from "./live-matches.ts";
import { type Bundle, bundleRules, type Rules, runRules } from "./rules.ts";

const QUIET = { warn() {} };

/** What the page's server is told. */
export interface Audience {
  /** The text of these files is another in the rules that run now. */
  changed(files: readonly string[]): void;
  /** Undefined once it is repaired. */
  fault(text: string | undefined): void;
}

/** A game that follows its files. A version that fails is reported, and the last good one stays. */
export class LiveGame {
  rules: Rules;
  spells: LoadCommand | undefined;
  audience: Audience | undefined;
  readonly #flags: ProjectFlags;
  readonly #options: ServeOptions;
  readonly #log: Log;
  /** Every file that any version has read. */
  readonly #files: Set<string>;
  #running: { readonly all: Matches; readonly live: LiveMatches } | undefined;
  /** What to go back to if the rules throw in a match. */
  #earlier: Bundle | undefined;
  /** The code that threw in a match. It is not tried again until it changes. */
  #failed: { readonly code: string; readonly error: unknown } | undefined;
  #fault: string | undefined;
  #watching: { readonly paths: string; stop(): Promise<void> } | undefined;
  #work: Promise<void> = Promise.resolve();
  #closed = false;

  constructor(rules: Rules, flags: ProjectFlags, options: ServeOptions, log: Log) {
    this.rules = rules;
    this.#flags = flags;
    this.#options = options;
    this.#log = log;
    this.#files = new Set(rules.bundle.sources.keys());
    this.spells = readSpells(rules.game, options.spells ?? []);
  }

  async follow(all: Matches): Promise<void> {
    this.#running = { all, live: new LiveMatches(all, (error) => this.#threw(error)) };
    await this.#watch();
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#running?.live.close();
    await this.#work;
    await this.#watching?.stop();
  }

  /** One piece of work at a time. One that does not throw clears the fault. */
  #queue(work: () => Promise<void>): void {
    this.#work = this.#work.then(async () => {
      if (this.#closed) return;
      this.#report(await work().then(() => undefined, faultsOf));
      await this.#watch().catch((error: unknown) => this.#watchFailed(error));
    });
  }

  #report(fault: string | undefined): void {
    if (fault === this.#fault) return;
    this.#fault = fault;
    if (fault === undefined) this.#log.info({}, "the error is repaired");
    else this.#log.error({}, fault);
    this.audience?.fault(fault);
  }

  async #readFiles(): Promise<void> {
    const sources = new Map<string, string>();
    const bundle = await bundleRules(await projectOf(this.#flags, QUIET), sources).finally(() => {
      for (const file of sources.keys()) this.#files.add(file);
    });
    const failed = this.#failed;
    const last = this.rules.bundle;
    if (bundle.code === last.code || bundle.code === failed?.code) {
      this.#readSpells();
      if (bundle.code === failed?.code) throw failed.error;
      return;
    }
    await this.#change(bundle);
    [this.#earlier, this.#failed] = [last, undefined];
    this.#log.info({ rooms: this.#running?.all.running.size }, "rules reloaded");
  }

  #readSpells(): void {
    const spells = readSpells(this.rules.game, this.#options.spells ?? []);
    if (spells === undefined || sameData(spells, this.spells)) return;
    this.spells = spells;
    for (const match of this.#running?.all.running.values() ?? []) void match.issue(spells, spells.payload);
    this.#log.info({}, "spells reloaded");
  }

  async #change(bundle: Bundle): Promise<void> {
    const { game: lastGame, bundle: last } = this.rules;
    const { scene, limits, spells: folders = [] } = this.#options;
    const rules = await runRules(bundle, this.#log);
    if (rules.game.name !== lastGame.name)
      throw new Error("the game has a new name. Start rollcast dev again");
    const spells = readSpells(rules.game, folders);
    const opening = { scene, commands: spells ? [spells] : [], maxEntities: limitsOf(limits).entities };
    await this.#running?.live.change(rules.game, opening, () => Object.assign(this, { rules, spells }));
    const files = new Set([...last.sources.keys(), ...bundle.sources.keys()]);
    this.audience?.changed([...files].filter((file) => last.sources.get(file) !== bundle.sources.get(file)));
  }

  /** A tick has thrown. Gives true if the matches will go back to earlier rules. */
  #threw(error: unknown): boolean {
    const earlier = this.#earlier;
    const failed = { code: this.rules.bundle.code, error };
    this.#queue(async () => {
      // Several matches may throw before the first is rescued.
      if (this.rules.bundle.code === failed.code) [this.#earlier, this.#failed] = [undefined, failed];
      if (earlier && this.rules.bundle.code === failed.code) await this.#change(earlier);
      throw error;
    });
    return earlier !== undefined;
  }

  /** The folder of each file, so that a file which is still missing is seen when it comes. */
  async #watch(): Promise<void> {
    const files = [...this.#files, ...serverCandidates(this.#flags)];
    const places = files.map((file) =>
      existsSync(join(dirname(file), "node_modules")) ? file : dirname(file),
    );
    const all = [
      ...new Set([...places, ...ownFolders(this.rules.game), ...(this.#options.spells ?? [])]),
    ].sort();
    const paths = all.join("\n");
    if (paths === this.#watching?.paths || this.#closed) return;
    const last = this.#watching;
    this.#watching = { paths, stop: async () => (await started)() };
    const started = watchFolders(
      all,
      () => this.#queue(() => this.#readFiles()),
      (error) => this.#watchFailed(error),
    );
    await Promise.all([started, last?.stop()]);
  }

  #watchFailed(error: unknown): void {
    this.#log.error({}, `cannot watch the game's files: ${messageOf(error)}`);
  }
}
