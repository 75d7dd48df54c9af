import type { ReactNode } from "react";

export const clock = (seconds: number): string =>
  `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;

export function Bar({ share, color }: { share: number; color: string }): ReactNode {
  return (
    <span className="bar">
      <span style={{ width: `${Math.min(100, 100 * share)}%`, background: color }} />
    </span>
  );
}

export function Pips({ count, of }: { count: number; of: number }): ReactNode {
  return (
    <span className="pips" role="img" aria-label={`${count} of ${of}`}>
      {Array.from({ length: of }, (_, i) => (
        <i key={i} className={i < count ? "lit" : ""} />
      ))}
    </span>
  );
}
