import { build } from "esbuild";
import { createServer } from "node:http";
import { extname, join, resolve } from "node:path";
import type { HotUpdateOptions, Plugin, ViteDevServer } from "vite";
import type { Guest } from "../../server/host/listener.ts";
import type { Log } from "../../server/log.ts";
import { faultsOf } from "../faults.ts";
import { loadVite, viteConfig } from "../vite.ts";
import type { Audience } from "./live-game.ts";
import { NEWS, type News, VERSION_META } from "./page/news.ts";
import type { Bundle } from "./rules.ts";

const SCRIPT = "/@rollcast/dev.js";
const ROOM_ROUTES = /^\/(matchmake\/|healthz($|\?))/;

async function pageScript(): Promise<string> {
  const entryPoints = [join(import.meta.dirname, "page", `main${extname(import.meta.url)}`)];
  const { outputFiles } = await build({ entryPoints, bundle: true, format: "esm", write: false });
  return outputFiles[0].text;
}

/**
 * Serves the page with Vite, on the rooms' port. A file of the rules is served as the running rules have it, and not
 * as it is on the disk, so a page always predicts what the server runs.
 */
export class PageServer implements Audience, Guest {
  readonly server = createServer();
  readonly #running: () => Bundle;
  readonly #log: Log;
  #vite!: ViteDevServer;
  /** Another for each run of `dev`, and for each change of the rules that a page imports. */
  #version = Date.now();
  #rulesFault: string | undefined;
  readonly #pageFaults = new Map<string, string>();

  private constructor(running: () => Bundle, log: Log) {
    this.#running = running;
    this.#log = log;
  }

  static async start(folder: string, running: () => Bundle, log: Log): Promise<PageServer> {
    const vite = await loadVite("dev");
    const page = new PageServer(running, log);
    const packages = resolve("node_modules");
    page.#vite = await vite.createServer(
      vite.mergeConfig(
        viteConfig(vite, folder, () => running().project.server),
        {
          appType: "mpa",
          base: "/",
          cacheDir: join(packages, ".vite"),
          plugins: [page.#plugin(await pageScript())],
          // Beside these, Vite gives out only the files that the page imports.
          server: { middlewareMode: true, ws: { server: page.server }, fs: { allow: [folder, packages] } },
        },
      ),
    );
    page.server.on("request", page.#vite.middlewares);
    page.#vite.ws.on("connection", () => page.#tell());
    return page;
  }

  takes: Guest["takes"] = ({ url = "", headers }) =>
    headers.upgrade === undefined
      ? !ROOM_ROUTES.test(url)
      : /^vite-/.test(headers["sec-websocket-protocol"] ?? "");

  changed(files: readonly string[]): void {
    const { moduleGraph } = this.#vite.environments.client;
    const imported = files.flatMap((file) => [
      ...(moduleGraph.getModulesByFile(file.replaceAll("\\", "/")) ?? []),
    ]);
    for (const module of imported) moduleGraph.invalidateModule(module);
    if (imported.length === 0) return;
    this.#version++;
    this.#tell();
  }

  fault(text: string | undefined): void {
    this.#rulesFault = text;
    this.#tell();
  }

  close(): Promise<void> {
    return this.#vite.close();
  }

  #tell(): void {
    const faults = [this.#rulesFault ?? [], ...this.#pageFaults.values()].flat();
    this.#vite.ws.send(NEWS, { version: this.#version, faults } satisfies News);
  }

  /** Gives no modules if Vite must not reload the page: for a file of the rules, or one that would not load. */
  async #review({ file, modules, type }: HotUpdateOptions): Promise<[] | undefined> {
    if (this.#running().sources.has(resolve(file))) return [];
    this.#pageFaults.delete(file);
    const { client } = this.#vite.environments;
    const scripts = type === "update" && /\.(m?[jt]s|[jt]sx|json)$/.test(file) ? modules : [];
    try {
      for (const { url } of scripts) await client.transformRequest(url);
    } catch (error) {
      this.#pageFaults.set(file, faultsOf(error));
      this.#log.error({}, faultsOf(error));
    }
    this.#tell();
    return this.#pageFaults.has(file) ? [] : undefined;
  }

  #plugin(script: string): Plugin {
    const review = (options: HotUpdateOptions): Promise<[] | undefined> => this.#review(options);
    return {
      name: "rollcast:dev",
      enforce: "pre",
      resolveId: (id) => (id === SCRIPT ? id : undefined),
      load: (id) => (id === SCRIPT ? script : this.#running().sources.get(resolve(id))),
      transformIndexHtml: () => [
        { tag: "meta", attrs: { name: VERSION_META, content: String(this.#version) } },
        { tag: "script", attrs: { type: "module", src: SCRIPT } },
      ],
      hotUpdate(options) {
        return this.environment.name === "client" ? review(options) : undefined;
      },
    };
  }
}
