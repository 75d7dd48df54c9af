/** Callbacks by topic. One that throws is reported, and disturbs neither the others nor the client. */
export class Listeners<Topic> {
  readonly #byTopic = new Map<Topic, readonly ((...args: never[]) => void)[]>();
  readonly #onError: (error: unknown) => void;

  constructor(onError: (error: unknown) => void) {
    this.#onError = onError;
  }

  has(topic: Topic): boolean {
    return (this.#byTopic.get(topic)?.length ?? 0) > 0;
  }

  /** Gives a function that removes the callback. */
  add(topic: Topic, callback: (...args: never[]) => void): () => void {
    const own = (...args: never[]): void => callback(...args);
    this.#byTopic.set(topic, [...(this.#byTopic.get(topic) ?? []), own]);
    return () =>
      void this.#byTopic.set(topic, this.#byTopic.get(topic)?.filter((each) => each !== own) ?? []);
  }

  emit(topic: Topic, ...args: unknown[]): void {
    for (const callback of this.#byTopic.get(topic) ?? []) {
      try {
        callback(...(args as never[]));
      } catch (error) {
        this.#onError(error);
      }
    }
  }
}
