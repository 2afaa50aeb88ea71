import cluster, { type Worker } from 'node:cluster'
import type { ServerSettings } from './settings.ts'
import { type Order, WORKER_ADDRESS } from './worker.ts'

const BOOT_TIMEOUT_MS = 60_000

/** How long a process that has drained may take to close its app. */
export const CLOSE_TIMEOUT_MS = 5000

/** The primary's hold on one worker. */
export class WorkerProcess {
  /** Whether it came to listen. */
  readonly ready: Promise<boolean>
  /** Its exit code, or the signal that ended it. */
  readonly exited: Promise<number | string>
  readonly #worker: Worker
  readonly #settings: ServerSettings

  constructor(settings: ServerSettings) {
    const worker = cluster.fork({ [WORKER_ADDRESS]: JSON.stringify(settings.address) })
    this.#worker = worker
    this.#settings = settings
    this.exited = new Promise((resolve) => {
      worker.once('exit', (code, signal) => resolve(signal ?? code))
      // A message to a dying worker fails too, but only one that never started has no exit to wait for.
      worker.on('error', (error) => worker.process.pid === undefined && resolve(error.message))
    })
    this.ready = new Promise((resolve) => {
      worker.on('message', (message) => message === 'varve:ready' && resolve(true))
      this.exited.then(() => resolve(false))
    })
    this.#killUnless(this.ready, BOOT_TIMEOUT_MS)
  }

  get pid(): number | undefined {
    return this.#worker.process.pid
  }

  announce(): void {
    this.#send('varve:announce')
  }

  async retire(): Promise<void> {
    if (await this.ready) this.#send('varve:retire')
    await this.#ended()
  }

  stop(): Promise<void> {
    this.#worker.process.kill('SIGTERM')
    return this.#ended()
  }

  #send(order: Order): void {
    this.#worker.send(order)
  }

  async #ended(): Promise<void> {
    this.#killUnless(this.exited, this.#settings.drainDelay + this.#settings.drainTimeout + CLOSE_TIMEOUT_MS)
    await this.exited
  }

  #killUnless(event: Promise<unknown>, timeout: number): void {
    const timer = setTimeout(() => this.#worker.process.kill('SIGKILL'), timeout)
    event.then(() => clearTimeout(timer))
  }
}
