/** The largest file that `decodeText` reads. A long spell is a few kilobytes. */
export const MAX_FILE_BYTES = 256 * 1024;

/** How deep brackets, or comments, may nest. It keeps whatever walks a value far from the stack's end. */
export const MAX_NESTING = 64;
