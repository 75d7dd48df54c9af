/** The least code point that needs a sequence of each length. Anything less is an overlong form. */
const LEAST = [0, 0, 0x80, 0x800, 0x10000];

/** Whether a number is a character: in Unicode's range, and not half of a UTF-16 pair. */
export function isCharacter(code: number): boolean {
  return code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
}

/** Decodes up to the first malformed sequence. `end` is its offset, or the length if there is none. */
export function decodeUtf8(bytes: ArrayLike<number>): { text: string; end: number } {
  let text = "";
  let end = 0;
  while (end < bytes.length) {
    const length = sequenceLength(bytes[end]);
    if (length === 0 || end + length > bytes.length) break;
    let code = length === 1 ? bytes[end] : bytes[end] & (0x7f >> length);
    for (let i = end + 1; i < end + length; i++) {
      if (bytes[i] >> 6 !== 0b10) return { text, end };
      code = (code << 6) | (bytes[i] & 0x3f);
    }
    if (code < LEAST[length] || !isCharacter(code)) break;
    text += String.fromCodePoint(code);
    end += length;
  }
  return { text, end };
}

/** Zero for a byte that starts no sequence. */
function sequenceLength(lead: number): number {
  if (lead < 0x80) return 1;
  if (lead < 0xc0 || lead >= 0xf8) return 0;
  if (lead < 0xe0) return 2;
  return lead < 0xf0 ? 3 : 4;
}
