import type { Log } from "../log.ts";

const PERIOD_MS = 10_000;
const ENTRIES_OF_A_KIND = 10;
const ENTRIES = 100;
const MESSAGE_LENGTH = 1000;

function cut(text: string): string {
  return text.length > MESSAGE_LENGTH ? `${text.slice(0, MESSAGE_LENGTH)}...` : text;
}

/**
 * For all that a client can cause. Each kind of entry has its own ration, so that one fault which repeats does
 * not hide another, and each period ends with a count of what was left out.
 */
export function rationed(log: Log): Log {
  const counts = new Map<string, number>();
  let written = 0;
  let leftOut = 0;

  function endPeriod(): void {
    if (leftOut > 0) log.warn({ leftOut }, `${leftOut} more entries were left out in ${PERIOD_MS / 1000} s`);
    counts.clear();
    written = leftOut = 0;
  }

  const at =
    (level: keyof Log): Log["info"] =>
    (fields, message) => {
      const kind = `${level} ${fields.system ?? message.slice(0, 24).replace(/".*|\d+/gs, "")}`;
      const count = counts.get(kind) ?? 0;
      if (count >= ENTRIES_OF_A_KIND || written >= ENTRIES) return void leftOut++;
      if (written++ === 0) setTimeout(endPeriod, PERIOD_MS).unref();
      counts.set(kind, count + 1);
      log[level](fields, cut(message));
    };
  return { info: at("info"), warn: at("warn"), error: at("error") };
}
