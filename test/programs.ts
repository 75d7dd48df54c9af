import { accessSync, constants } from "node:fs";
import { delimiter, join } from "node:path";

const DEBIAN_PACKAGES = {
  chromium: "chromium",
  "redis-server": "redis-server",
  jsc: "libjavascriptcoregtk-4.0-bin",
  js102: "libmozjs-102-dev",
};

function onPath(name: string) {
  const candidates = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name));
  return candidates.find((path) => {
    try {
      accessSync(path, constants.X_OK);
      return true;
    } catch {
      return false;
    }
  });
}

/** The path of a system program. Without it the test is skipped with the install command, or fails in CI. */
export function needProgram(test: Mocha.Context, name: keyof typeof DEBIAN_PACKAGES): string {
  const path = onPath(name);
  if (path) return path;
  const advice = `needs ${name}: sudo apt-get install ${DEBIAN_PACKAGES[name]}`;
  if (process.env.CI === "true") throw new Error(`This test ${advice}`);
  console.log(`      skipped, ${advice}`);
  return test.skip();
}
