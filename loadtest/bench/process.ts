import { extname } from "node:path";
import { fileURLToPath } from "node:url";
import { Child, type Methods, nodeCommand } from "../load/child.ts";

function urlOf(module: string): URL {
  return new URL(module + extname(import.meta.url), import.meta.url);
}

/** Gives `work` a fresh process that serves the `methods` of `module`, a path from here with no ending. */
export async function inProcess<T extends Methods<T>, R>(
  module: string,
  work: (child: Child<T>) => Promise<R>,
): Promise<R> {
  const [node, ...rest] = nodeCommand(fileURLToPath(urlOf("side")), urlOf(module).href);
  const child = new Child<T>(module, [node, "--expose-gc", ...rest]);
  try {
    return await work(child);
  } finally {
    await child.close();
  }
}
