import type { ServerResponse } from "node:http";
import type { Log } from "../log.ts";
import type { InspectedRoom } from "./inspected-room.ts";
import { type Call, failure, idOf, readCall, success } from "./json-rpc.ts";
import { MAX_WAITING, MAX_WATCHERS } from "./limits.ts";
import type { MethodTable } from "./methods/index.ts";
import type { Method, Poll } from "./methods/method.ts";
import { checkParams } from "./params.ts";
import { asRpcError, CODE, RpcError } from "./rpc-error.ts";

const isWatch = (method: unknown): boolean => typeof method === "string" && method.endsWith("+watch");

/** Answers the JSON-RPC requests that are sent to rooms. */
export class Protocol {
  readonly #methods: MethodTable;
  readonly #log: Log;
  #watchers = 0;

  constructor(methods: MethodTable, log: Log) {
    this.#methods = methods;
    this.#log = log;
  }

  /** Gives the text of the answer, which is empty if none is due, or undefined if a watch has taken `response`. */
  async answer(room: InspectedRoom, body: unknown, response: ServerResponse): Promise<string | undefined> {
    if (!Array.isArray(body)) {
      return isWatch(Object(body).method)
        ? this.#watch(room, body, response)
        : this.#start(room, body).answer;
    }
    const answers: Promise<string>[] = [];
    for (const request of body) {
      const { answer, blocked } = this.#start(room, request);
      answers.push(answer);
      // A later call of this batch may be the step that a blocked one waits for.
      if (!blocked) await answer;
    }
    const given = (await Promise.all(answers)).filter((answer) => answer !== "");
    return given.length > 0 ? `[${given.join(",")}]` : "";
  }

  #start(room: InspectedRoom, request: unknown): { answer: Promise<string>; blocked: boolean } {
    let call: Call | undefined;
    let blocked = false;
    const run = async (): Promise<string> => {
      call = readCall(request);
      const method = this.#methods.find(call.method);
      if (isWatch(call.method)) throw new RpcError(CODE.invalidRequest, "a watch cannot be part of a batch");
      blocked = method.blocked?.(room) ?? false;
      if (room.waiting >= MAX_WAITING && (blocked || room.waiting >= 2 * MAX_WAITING))
        throw new RpcError(CODE.overLimit, `${room.waiting} calls are waiting for this room already`);
      room.waiting++;
      try {
        const result = await this.#invoke(room, method, call);
        return call.id === undefined ? "" : success(call.id, result);
      } finally {
        room.waiting--;
      }
    };
    const answer = run().catch((thrown: unknown) => {
      const error = asRpcError(thrown);
      if (error.code === CODE.internal)
        this.#log.error({ room: room.roomId, method: call?.method, err: thrown }, error.message);
      return call && call.id === undefined ? "" : failure(idOf(request), error);
    });
    return { answer, blocked };
  }

  #invoke(room: InspectedRoom, method: Method, { params }: Call): unknown {
    if (room.live?.authority.ended) throw new RpcError(CODE.noRoom, "the match has ended");
    return method.run(room, method.params ? checkParams(method.params, params) : (params as never));
  }

  #watch(room: InspectedRoom, request: unknown, response: ServerResponse): string | undefined {
    const id = idOf(request);
    let poll: Poll;
    try {
      const call = readCall(request);
      poll = this.#invoke(room, this.#methods.find(call.method), call) as Poll;
      if (this.#watchers >= MAX_WATCHERS)
        throw new RpcError(CODE.overLimit, `${MAX_WATCHERS} watches are open already`);
    } catch (error) {
      return failure(id, asRpcError(error));
    }
    if (response.closed) return undefined;

    const look = (): void => {
      try {
        if (room.live?.authority.ended) throw new RpcError(CODE.noRoom, "the match has ended");
        // A reader that falls behind gets the changes merged into one event, so nothing piles up for it.
        if (response.writableNeedDrain || room.world.schedules.midTick) return;
        const changes = poll();
        if (changes !== undefined) response.write(`data: ${success(id, changes)}\n\n`);
      } catch (error) {
        stop();
        response.end(`data: ${failure(id, asRpcError(error))}\n\n`);
      }
    };
    const stop = room.onChange(look);
    this.#watchers++;
    response.once("close", () => {
      this.#watchers--;
      stop();
    });
    response.on("drain", look).writeHead(200, { "content-type": "text/event-stream" }).flushHeaders();
    look();
    return undefined;
  }
}
