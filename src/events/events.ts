/**
 * The arguments of each event, by name. Add your own to have them checked:
 *
 * @example
 * declare module 'varve' {
 *   interface EventMap { 'order.paid': [order: Order] }
 * }
 */
export interface EventMap {}

type EventName = keyof EventMap | (string & {})
type Listener<Name> = Name extends keyof EventMap
  ? (...args: Extract<EventMap[Name], unknown[]>) => unknown
  : (...args: never[]) => unknown
type Arguments<Name> = Name extends keyof EventMap ? Extract<EventMap[Name], unknown[]> : unknown[]
type Subscription = { listener: (...args: unknown[]) => unknown }

/**
 * @example
 * const stop = app.events.listen('order.paid', (order) => sendReceipt(order))
 * await app.events.fire('order.paid', order)
 */
export class Events {
  // A list is replaced, never changed, so a listener may unsubscribe while its event is firing.
  readonly #subscriptions = new Map<string, readonly Subscription[]>()

  /** Adds a listener and returns the function that removes it. */
  listen<Name extends EventName>(name: Name, listener: Listener<Name>): () => void {
    const subscription = { listener } as unknown as Subscription
    this.#subscriptions.set(name, [...(this.#subscriptions.get(name) ?? []), subscription])
    return () => {
      const rest = this.#subscriptions.get(name)?.filter((other) => other !== subscription) ?? []
      if (rest.length > 0) this.#subscriptions.set(name, rest)
      else this.#subscriptions.delete(name)
    }
  }

  /** Whether anything listens, so that a hot path can skip building the arguments. */
  has(name: EventName): boolean {
    return this.#subscriptions.has(name)
  }

  /** Runs the listeners in order. Stops at one that returns `false`, and then resolves to `false` itself. */
  async fire<Name extends EventName>(name: Name, ...args: Arguments<Name>): Promise<boolean> {
    for (const { listener } of this.#subscriptions.get(name) ?? []) {
      if ((await listener(...args)) === false) return false
    }
    return true
  }
}
