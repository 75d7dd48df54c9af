import { extname } from "node:path";
import { fileURLToPath } from "node:url";
import { Child, type Methods, nodeCommand } from "../load/child.ts";

function urlOf(module: string): URL {
  return new URL(module + extname(import.meta.url), import.meta.url);
}

/** A process that serves the `methods` of `module`, a path from here with no ending. `prefix` goes before its command. */
export function startProcess<T extends Methods<T>>(module: string, prefix: readonly string[] = []): Child<T> {
  const [node, ...rest] = nodeCommand(fileURLToPath(urlOf("side")), urlOf(module).href);
  return new Child<T>(module, [...prefix, node, "--expose-gc", ...rest]);
}

/** Gives `work` a fresh process of `module`. */
export async function inProcess<T extends Methods<T>, R>(
  module: string,
  work: (child: Child<T>) => Promise<R>,
): Promise<R> {
  const child = startProcess<T>(module);
  try {
    return await work(child);
  } finally {
    await child.close();
  }
}
