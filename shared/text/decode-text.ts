import type { Problem } from "./data-node.ts";
import { MAX_FILE_BYTES } from "./limits.ts";
import { Scanner } from "./scanner.ts";
import { showCharacter } from "./unexpected.ts";
import { decodeUtf8 } from "./utf8.ts";

/** The text up to the first fault, and that fault's cause if there is one. */
interface Decoded {
  readonly text: string;
  readonly fault?: string;
}

/** No text file holds these. Binary files do, and so do the 7-bit code pages that pass for UTF-8. */
// eslint-disable-next-line no-control-regex
const CONTROL = /[\x00-\x08\x0e-\x1f]/;
const HALF_A_PAIR = /\p{Surrogate}/u;

/**
 * Reads UTF-8 or UTF-16, and drops a byte-order mark. Anything else is refused at its first bad byte:
 * which legacy code page a file is in can only be guessed, and a wrong guess would garble it.
 */
export function decodeText(
  bytes: Uint8Array,
  maxBytes = MAX_FILE_BYTES,
): { text: string } | { problem: Problem } {
  if (bytes.length > maxBytes) {
    return refuse("", `the file is larger than the limit of ${maxBytes / 1024} KiB; make it smaller`);
  }
  const { text, fault } = decode(bytes);
  const control = text.search(CONTROL);
  if (control >= 0) {
    const cause = `found the control character ${showCharacter(text[control])}, so this is not plain text`;
    return refuse(text.slice(0, control), `${cause}; remove it, or save it as UTF-8`);
  }
  return fault === undefined ? { text } : refuse(text, `${fault}; save it as UTF-8`);
}

function refuse(before: string, message: string): { problem: Problem } {
  const scanner = new Scanner(before);
  scanner.skip(before);
  return { problem: { ...scanner.place(), message } };
}

function decode(bytes: Uint8Array): Decoded {
  const [a, b, c] = bytes;
  if (startsAsUtf32(bytes)) return { text: "", fault: "the file looks like UTF-32, which cannot be read" };
  if (a === 0xef && b === 0xbb && c === 0xbf) return fromUtf8(bytes.subarray(3));
  if (a === 0xff && b === 0xfe) return fromUtf16(bytes.subarray(2), true);
  if (a === 0xfe && b === 0xff) return fromUtf16(bytes.subarray(2), false);
  if (looksLikeUtf16(bytes, true)) return fromUtf16(bytes, true);
  if (looksLikeUtf16(bytes, false)) return fromUtf16(bytes, false);
  return fromUtf8(bytes);
}

function isAsciiText(code: number): boolean {
  return (code >= 0x20 && code < 0x7f) || (code >= 0x09 && code <= 0x0d);
}

function startsAsUtf32(bytes: Uint8Array): boolean {
  if (bytes.length < 4) return false;
  const view = new DataView(bytes.buffer, bytes.byteOffset, 4);
  return [view.getUint32(0, true), view.getUint32(0)].some((code) => code === 0xfeff || isAsciiText(code));
}

function utf16Units(bytes: Uint8Array, littleEndian: boolean): number[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return Array.from({ length: bytes.length >> 1 }, (_, i) => view.getUint16(2 * i, littleEndian));
}

/**
 * In any language, a data file starts with an ASCII character and has more of them later. In UTF-16 each
 * has a zero byte, which UTF-8 text never has. Asking for two keeps one stray zero from passing.
 */
function looksLikeUtf16(bytes: Uint8Array, littleEndian: boolean): boolean {
  if (bytes[littleEndian ? 1 : 0] !== 0) return false;
  const units = utf16Units(bytes, littleEndian);
  return isAsciiText(units[0]) && (bytes.length === 2 || units.slice(1).some(isAsciiText));
}

function fromUtf16(bytes: Uint8Array, littleEndian: boolean): Decoded {
  const text = utf16Units(bytes, littleEndian)
    .map((unit) => String.fromCharCode(unit))
    .join("");
  const half = text.search(HALF_A_PAIR);
  if (half < 0 && bytes.length % 2 === 0) return { text };
  const fault = "the file is UTF-16, but holds only half of a character here";
  return { text: half < 0 ? text : text.slice(0, half), fault };
}

function fromUtf8(bytes: Uint8Array): Decoded {
  const { text, end } = decodeUtf8(bytes);
  if (end === bytes.length) return { text };
  const kind = bytes.includes(0) ? "binary, not text" : "in a legacy code page, such as Windows-1252";
  const byte = `0x${bytes[end].toString(16).toUpperCase()}`;
  return { text, fault: `the byte ${byte} is not valid UTF-8, so the file is probably ${kind}` };
}
