const STYLE = `
  all: initial; position: fixed; z-index: 2147483647; inset: auto 0 0; max-height: 40vh; overflow: auto;
  padding: 12px 16px; border-top: 3px solid #ff5c5c; background: #2b1215f2; color: #ffe3e3;
  font: 14px/1.5 ui-monospace, monospace; white-space: pre-wrap`;

const banner = document.createElement("div");
banner.setAttribute("role", "alert");
banner.style.cssText = STYLE;

/** At the foot of the page, so that the game above it can still be played. */
export function showFaults(faults: readonly string[]): void {
  banner.textContent = `${faults.join("\n")}\n\nThe last code that worked is still running. Repair this, and save.`;
  if (faults.length === 0) banner.remove();
  else document.documentElement.append(banner);
}
