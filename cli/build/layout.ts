/** What a build writes to its folder. Anything else there, such as `node_modules`, is the user's. */
export const PARTS = {
  page: "page",
  spells: "spells",
  inspector: "inspector",
  manifest: "package.json",
  server: "server.js",
} as const;

/** The first line of `server.js`. */
export const SIGNATURE = "// Made by rollcast build.";
