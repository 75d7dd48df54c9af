type Write = (fields: Record<string, unknown>, message: string) => void;

/** Where a server says what happens. A pino logger fits. */
export interface Log {
  readonly info: Write;
  readonly warn: Write;
  readonly error: Write;
}

export const CONSOLE_LOG: Log = {
  info: (fields, message) => console.error(message, fields),
  warn: (fields, message) => console.warn(message, fields),
  error: (fields, message) => console.error(message, fields),
};
