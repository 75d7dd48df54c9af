import type { Share } from "../../replication/spending.ts";
import { count, el } from "./dom.ts";
import type { Context, Panel } from "./panel.ts";
import { table, textColumn } from "./table.ts";

export function bytesPanel(context: Context): Panel {
  const shares = table<Share>(
    [
      textColumn("Sent to the SDK", ({ name }) => name),
      textColumn("Bytes so far", ({ bytes }) => count(Math.round(bytes)), "number"),
      textColumn("Share", ({ percent }) => `${percent.toFixed(1)}%`, "number"),
    ],
    ({ name }) => name,
    context.status.replay ? "A replay sends nothing." : "Nothing has been sent to the SDK yet.",
    ({ hint }) => hint ?? "",
  );
  return {
    title: "Bytes",
    element: el("div", "scroll bytes", shares.element),
    questions: () => [{ method: "room.bytes", show: shares.update }],
  };
}
