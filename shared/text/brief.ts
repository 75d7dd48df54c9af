const LONGEST = 120;

/** Plain data as JSON, cut to a length that fits in a message. */
export function brief(value: unknown): string {
  const text = JSON.stringify(value) ?? "undefined";
  return text.length > LONGEST ? `${text.slice(0, LONGEST)}...` : text;
}
