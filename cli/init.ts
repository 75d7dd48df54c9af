import { Command } from "commander";

/** The folder as a shell takes it. */
function quoted(folder: string): string {
  if (/^[\w./\\:][\w./\\:-]*$/.test(folder)) return folder;
  return process.platform === "win32" ? `"${folder}"` : `'${folder.replaceAll("'", "'\\''")}'`;
}

export function initCommand(): Command {
  return new Command("init")
    .description("write a small game to start from")
    .argument("<dir>", "where to write it; no file is overwritten")
    .action(async (folder: string) => {
      const { scaffold } = await import("./scaffold.ts");
      scaffold(folder);
      console.log(
        `Wrote a game to ${folder}. To play it:\n\n  cd ${quoted(folder)}\n  npm install\n  npm start\n`,
      );
    });
}
