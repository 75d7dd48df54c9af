/** The event on Vite's socket that carries `News`. */
export const NEWS = "rollcast:news";
/** The name of the `meta` tag that holds the version with which a page was served. */
export const VERSION_META = "rollcast-rules";

export interface News {
  /** Of the rules that the server runs. A page that has another reloads. */
  readonly version: number;
  readonly faults: readonly string[];
}
