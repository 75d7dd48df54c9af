import { Command } from "commander";
import { DEFAULT_TEMPLATE, templates } from "./templates.ts";

/** The folder as a shell takes it. */
function quoted(folder: string): string {
  if (/^[\w./\\:][\w./\\:-]*$/.test(folder)) return folder;
  return process.platform === "win32" ? `"${folder}"` : `'${folder.replaceAll("'", "'\\''")}'`;
}

export function initCommand(): Command {
  return new Command("init")
    .description("write a small game to start from")
    .argument("<dir>", "where to write it; no file is overwritten")
    .option("--template <name>", "which game to start from", DEFAULT_TEMPLATE)
    .addHelpText("after", () => {
      const lines = templates().map(({ name, description }) => `  ${name.padEnd(13)}${description}`);
      return `\nTemplates:\n${lines.join("\n")}`;
    })
    .action(async (folder: string, { template }: { template: string }) => {
      const { scaffold } = await import("./scaffold.ts");
      scaffold(folder, template);
      console.log(
        `Wrote a game to ${folder}. To play it:\n\n  cd ${quoted(folder)}\n  npm install\n  npm run dev\n`,
      );
    });
}
