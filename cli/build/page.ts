import { build as bundle } from "esbuild";
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, extname, join, resolve, sep } from "node:path";
import { promisify } from "node:util";
import { brotliCompress, constants, gzip } from "node:zlib";
import type { Plugin } from "vite";
import { ENCODINGS, HASHED_FOLDER } from "../../server/page/built-page.ts";
import { fileInside } from "../../server/page/paths.ts";
import { loadVite, viteConfig } from "../vite.ts";

/** No browser can use these as they are. */
const SOURCE = /\.([cm]?ts|[jt]sx|html)$/i;
/** These are left out if they are in a bundle. An image may be there, and be fetched by its name too. */
const CODE = /\.(m?js|css)$/i;
const COMPRESSED = /\.(png|jpe?g|gif|webp|avif|woff2?|mp[34]|ogg|webm|zip|gz|br)$/i;
/** Above this, Brotli's best takes many seconds. */
const LARGE_BYTES = 4_000_000;

export interface PageSize {
  readonly bytes: number;
  readonly compressed: number;
}

/** The files that `serve` would give out: none that is hidden, or that a link takes out of the folder. */
async function filesIn(folder: string): Promise<string[]> {
  const paths = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((path) =>
    path.split(sep).every((name) => !name.startsWith(".") && name !== "node_modules"),
  );
  const found = await Promise.all(paths.map((path) => fileInside(folder, join(folder, path))));
  return paths.filter((_, i) => found[i] !== undefined);
}

function copy(paths: readonly string[], from: string, to: string): void {
  for (const path of paths.filter((each) => !existsSync(join(to, each)))) {
    mkdirSync(dirname(join(to, path)), { recursive: true });
    copyFileSync(join(from, path), join(to, path));
  }
}

/** Writes the compressed copies of a file that are worth it, and gives the sizes of the file and of the smallest. */
async function compress(file: string): Promise<PageSize> {
  const bytes = readFileSync(file);
  const sizes = [bytes.length];
  const params = { [constants.BROTLI_PARAM_QUALITY]: bytes.length > LARGE_BYTES ? 6 : 11 };
  for (const { name, ending } of COMPRESSED.test(file) ? [] : ENCODINGS) {
    const packed = await (name === "br"
      ? promisify(brotliCompress)(bytes, { params })
      : promisify(gzip)(bytes, { level: 9 }));
    if (packed.length > 0.9 * bytes.length) continue;
    writeFileSync(file + ending, packed);
    sizes.push(packed.length);
  }
  return { bytes: bytes.length, compressed: Math.min(...sizes) };
}

/** Bundles each HTML file of `source` into `to`, and copies the files that a page may fetch by name. */
export async function buildPage(
  source: string,
  to: string,
  serverOnly: string | undefined,
): Promise<PageSize> {
  const vite = await loadVite("build");
  const paths = await filesIn(source);
  const bundled = new Set<string>();
  const noting: Plugin = {
    name: "rollcast:bundled",
    generateBundle() {
      for (const id of this.getModuleIds()) bundled.add(resolve(id.split("?")[0]));
    },
  };
  const input = paths.filter((path) => extname(path) === ".html").map((path) => join(source, path));
  await vite.build(
    vite.mergeConfig(
      viteConfig(vite, source, () => serverOnly),
      {
        // Relative, so that the page works under a proxy's path.
        base: "./",
        customLogger: { ...vite.createLogger("warn"), error() {} },
        plugins: [noting],
        build: {
          outDir: to,
          emptyOutDir: false,
          assetsDir: HASHED_FOLDER,
          reportCompressedSize: false,
          chunkSizeWarningLimit: Infinity,
          rolldownOptions: { input },
        },
      },
    ),
  );
  const isAsset = (path: string): boolean =>
    !SOURCE.test(path) && !(CODE.test(path) && bundled.has(join(source, path)));
  copy(paths.filter(isAsset), source, to);
  const sizes = await Promise.all((await filesIn(to)).map((path) => compress(join(to, path))));
  const total = (key: keyof PageSize): number => sizes.reduce((sum, each) => sum + each[key], 0);
  return { bytes: total("bytes"), compressed: total("compressed") };
}

export async function buildInspector(source: string, to: string): Promise<void> {
  await bundle({
    entryPoints: [join(source, `main${extname(import.meta.url)}`)],
    outdir: to,
    bundle: true,
    format: "esm",
    target: "es2022",
    minifyWhitespace: true,
    logLevel: "silent",
  });
  copy(
    (await filesIn(source)).filter((path) => !/\.[jt]s$/.test(path)),
    source,
    to,
  );
}
