import { realpath, stat } from "node:fs/promises";
import { sep } from "node:path";

/** The names along a URL's path, or undefined if one is hidden or could lead anywhere but down. */
export function namesIn(path: string): string[] | undefined {
  try {
    const names = (path.endsWith("/") ? `${path}index.html` : path)
      .slice(1)
      .split("/")
      .map(decodeURIComponent);
    return names.every((name) => /^[^./\\:\0][^/\\:\0]*$/.test(name)) ? names : undefined;
  } catch {
    return undefined;
  }
}

/** The real path of a file, unless a link takes it out of the folder. */
export async function fileInside(folder: string, path: string): Promise<string | undefined> {
  try {
    const [root, file] = await Promise.all([realpath(folder), realpath(path)]);
    return file.startsWith(root + sep) && (await stat(file)).isFile() ? file : undefined;
  } catch {
    return undefined;
  }
}
