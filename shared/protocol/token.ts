/**
 * A token goes to matchmaking in a header. A browser can put no header on a WebSocket, and proxies log URLs. So
 * the socket's URL holds only this word, and a room that needs the token asks for it over the socket.
 */
export const TOKEN_ON_REQUEST = "rollcast-on-request";
/** The type of that request, and of its answer, whose bytes are the token in the form of `encodeToken`. */
export const TOKEN_TYPE = "__token";

const ESCAPED = "rollcast-escaped:";

/** A header carries only printable ASCII whole, and loses spaces at its ends. Other tokens are escaped. */
export function encodeToken(token: string): string {
  const plain = /^[!-~]([ -~]*[!-~])?$/.test(token) && !token.startsWith(ESCAPED);
  return plain ? token : ESCAPED + encodeURIComponent(token);
}

export function decodeToken(sent: string | undefined): string | undefined {
  return sent?.startsWith(ESCAPED) ? decodeURIComponent(sent.slice(ESCAPED.length)) : sent;
}
