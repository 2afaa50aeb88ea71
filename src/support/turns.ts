/** Runs the jobs that share a key one after another, and those with different keys side by side. */
export class Turns {
  readonly #last = new Map<string, Promise<unknown>>()

  take<Result>(key: string, job: () => Promise<Result>): Promise<Result> {
    const result = (this.#last.get(key) ?? Promise.resolve()).then(job)
    const done: Promise<unknown> = result
      .catch(() => {})
      .then(() => this.#last.get(key) === done && this.#last.delete(key))
    this.#last.set(key, done)
    return result
  }
}
