import {
  type AuthContext,
  type Client,
  ClientState,
  CloseCode,
  ErrorCode,
  matchMaker,
  Room,
  ServerError,
} from "@colyseus/core";
import { isRecord } from "../../shared/ecs/fields/plain-data.ts";
import { FRAME, messageFrame } from "../../shared/protocol/frames.ts";
import { decodeToken, TOKEN_ON_REQUEST, TOKEN_TYPE } from "../../shared/protocol/token.ts";

/** Colyseus's static `onAuth`, which runs at matchmaking. */
export type StaticAuth = (token: string | undefined, joinOptions: unknown, context: AuthContext) => unknown;

/** Colyseus has no public way to these. */
interface Internals {
  _onJoin(client: Client, ...rest: unknown[]): Promise<void>;
  _reservedSeats: Record<
    string,
    [options: unknown, auth: unknown, taken?: boolean, reconnect?: boolean] | undefined
  >;
}

/** Colyseus would make a result's `sessionId` the client's public id. It travels to the room under this key. */
const MOVED_SESSION_ID = "rollcast:sessionId";
const ANSWER_HEAD = Buffer.from([FRAME.bytes, 0xa0 | TOKEN_TYPE.length, ...Buffer.from(TOKEN_TYPE)]);

const refusal = (message = "onAuth failed"): ServerError => new ServerError(ErrorCode.AUTH_FAILED, message);

function hideSessionId(auth: unknown): unknown {
  if (!(auth as { sessionId?: unknown }).sessionId) return auth;
  // Colyseus sends it on as JSON in any case.
  const { sessionId, ...rest } = JSON.parse(JSON.stringify(auth)) as Record<string, unknown>;
  return { ...rest, [MOVED_SESSION_ID]: sessionId };
}

function restoreSessionId(auth: unknown): unknown {
  if (!isRecord(auth) || !(MOVED_SESSION_ID in auth)) return auth;
  const { [MOVED_SESSION_ID]: sessionId, ...rest } = auth;
  return { ...rest, sessionId };
}

const isBetween = (code: unknown, least: number, most: number): boolean =>
  Number.isInteger(code) && (code as number) >= least && (code as number) <= most;
const isStatus = (code: unknown): boolean => isBetween(code, 400, 599);

/** Gives a check's result if that is truthy. An error keeps its message, and its code if `canSend` that. */
async function pass(check: () => unknown, canSend: (code: unknown) => boolean): Promise<unknown> {
  let result: unknown;
  try {
    result = await check();
  } catch (error) {
    const { code, message } = Object(error) as { code?: unknown; message?: unknown };
    if (typeof message !== "string") throw refusal(typeof error === "string" ? error : undefined);
    throw code === undefined || canSend(code) ? error : refusal(message);
  }
  if (!result) throw refusal();
  return result;
}

/** What `staticAuthOf` has made. */
const checked = new WeakSet<object>();

/** `onAuth` as a room class's static one. An error's code becomes the HTTP status of the answer. */
export function staticAuthOf(onAuth: StaticAuth): StaticAuth {
  const wrapped: StaticAuth = async (sent, joinOptions, context) => {
    const check = (): unknown => {
      const token = decodeToken(sent);
      return onAuth(token, joinOptions, { ...context, token });
    };
    return hideSessionId(await pass(check, isStatus));
  };
  checked.add(wrapped);
  return wrapped;
}

let guarding = false;

/**
 * Puts the static `onAuth` of each subclass of `base` through `staticAuthOf`. Nothing tells a class that it has
 * been extended, and that method runs before a room exists. So each request for a seat looks for new ones.
 */
export function guardStaticAuth(base: abstract new (...given: never[]) => Room): void {
  if (guarding) return;
  guarding = true;
  const { controller } = matchMaker;
  const { invokeMethod } = controller;
  controller.invokeMethod = (...given) => {
    for (const { klass } of Object.values(matchMaker.getAllHandlers())) {
      const type = klass as unknown as { prototype: unknown; onAuth: StaticAuth };
      if (type.prototype instanceof base && type.onAuth !== Room.onAuth && !checked.has(type.onAuth))
        type.onAuth = staticAuthOf(type.onAuth);
    }
    return invokeMethod.apply(controller, given);
  };
}

/** Asks the SDK for its token. The answer is the first message of the connection. */
function askForToken(client: Client, seconds: number): Promise<string> {
  return new Promise((resolve, reject) => {
    const done = (frame?: unknown): void => {
      clearTimeout(timer);
      client.ref.off("message", done).off("close", done);
      if (frame instanceof Uint8Array && ANSWER_HEAD.equals(frame.subarray(0, ANSWER_HEAD.length)))
        resolve(Buffer.from(frame.subarray(ANSWER_HEAD.length)).toString());
      else reject(refusal("the client did not send its token"));
    };
    const timer = setTimeout(done, seconds * 1000);
    client.ref.on("message", done).on("close", done);
    client.raw(messageFrame(TOKEN_TYPE, null));
  });
}

/** The `auth` of a client that has passed two checks. */
function combine(first: unknown, second: unknown): unknown {
  if (second === true) return first || true;
  return isRecord(first) && isRecord(second) ? { ...first, ...second } : second;
}

/** Colyseus skips a room's own `onAuth` for a seat that holds a static one's result. So that is taken out first. */
function moveAuthToClient(room: Room): void {
  const internals = room as unknown as Internals;
  const { _onJoin: join } = internals;
  internals._onJoin = async (client, ...rest) => {
    const seat = internals._reservedSeats[client.sessionId];
    if (seat && !seat[2] && !seat[3]) {
      // Server code asked for this seat, so a subclass's static `onAuth` ran unguarded. Colyseus took this for a yes.
      if (seat[1] === 0 || seat[1] === "") throw refusal();
      if (seat[1]) client.auth = restoreSessionId(seat[1]);
      seat[1] = undefined;
    }
    return join.call(room, client, ...rest);
  };
}

/**
 * Makes a connection pass every `onAuth` that its room has. `given` is `roomFor`'s. It has run at matchmaking,
 * unless a subclass has a static one in its place, and then it runs here.
 */
export function guardJoins(room: Room, given: StaticAuth | undefined, joinSeconds: number): void {
  moveAuthToClient(room);
  const own = room.onAuth;
  const replaced = (room.constructor as typeof Room).onAuth === given ? undefined : given;
  if (own === Room.prototype.onAuth && replaced === undefined) return;
  const canSend = (code: unknown): boolean => isStatus(code) || isBetween(code, 1000, 4999);

  room.onAuth = async (client, options, context) => {
    const sent = context.token === TOKEN_ON_REQUEST ? await askForToken(client, joinSeconds) : context.token;
    if (replaced) {
      const first = restoreSessionId(await replaced(sent, options, context));
      client.auth = combine(first, client.auth ?? true);
    }
    const check = (): unknown => own.call(room, client, options, { ...context, token: decodeToken(sent) });
    const result = await pass(check, canSend);
    // If a client has gone meanwhile, Colyseus frees its seat and the room only if this throws.
    if (client.state === ClientState.LEAVING)
      throw new ServerError(CloseCode.WITH_ERROR, "the client has gone");
    return combine(client.auth, result);
  };
}
