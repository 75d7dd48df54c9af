import { createHash } from "node:crypto";
import { readFile, stat } from "node:fs/promises";
import { extname, join } from "node:path";
import { contentTypeOf } from "./content-types.ts";
import type { Page } from "./index.ts";
import { fileInside, namesIn } from "./paths.ts";

/** The name of a file in this folder holds a hash of its content, so a browser may keep it for good. */
export const HASHED_FOLDER = "hashed";
/** The compressed copies that a file may have beside it, the smallest first. */
export const ENCODINGS = [
  { name: "br", ending: ".br" },
  { name: "gzip", ending: ".gz" },
] as const;

function accepts(header: string, encoding: string): boolean {
  return header.split(",").some((item) => {
    const [name, weight = ""] = item.split(";").map((part) => part.trim().toLowerCase());
    return name === encoding && !/^q=0(\.0*)?$/.test(weight);
  });
}

/** Serves what `rollcast build` wrote. A tag is a hash of the content, so all servers of a build agree on it. */
export function builtPage(folder: string): Page {
  const tags = new Map<string, { stamp: string; tag: string }>();
  const tagOf = async (file: string): Promise<string> => {
    const { size, ctimeMs } = await stat(file);
    const stamp = `${size} ${ctimeMs}`;
    const known = tags.get(file);
    if (known?.stamp === stamp) return known.tag;
    const tag = `"${createHash("sha256")
      .update(await readFile(file))
      .digest("base64url")
      .slice(0, 22)}"`;
    tags.set(file, { stamp, tag });
    return tag;
  };

  return async (path, asked) => {
    const names = namesIn(path);
    const plain = names && (await fileInside(folder, join(folder, ...names)));
    if (names === undefined || plain === undefined) return undefined;
    const headers = new Headers({
      "content-type": contentTypeOf(extname(plain).toLowerCase()),
      "cache-control": names[0] === HASHED_FOLDER ? "public, max-age=31536000, immutable" : "no-cache",
      "x-content-type-options": "nosniff",
      vary: "accept-encoding",
    });
    let file = plain;
    for (const { name, ending } of ENCODINGS) {
      const wanted = file === plain && accepts(asked?.get("accept-encoding") ?? "", name);
      const packed = wanted ? await fileInside(folder, plain + ending) : undefined;
      if (packed === undefined) continue;
      file = packed;
      headers.set("content-encoding", name);
    }
    const tag = await tagOf(file);
    headers.set("etag", tag);
    if (asked?.get("if-none-match")?.includes(tag)) return new Response(null, { status: 304, headers });
    return new Response(new Uint8Array(await readFile(file)), { headers });
  };
}
