import { VarveError } from '../support/errors.ts'
import type { ServerSettings } from './settings.ts'
import { WorkerProcess } from './worker-process.ts'

const FIRST_DELAY_MS = 250
const LONGEST_DELAY_MS = 30_000
/** A worker that lived this long did not crash on starting, and is replaced at once. */
const STEADY_MS = 10_000

/** Keeps a number of workers serving: replaces one that ends, and all of them on a reload. */
export class Cluster {
  readonly #size: number
  readonly #settings: ServerSettings
  readonly #report: (message: string) => void
  readonly #living = new Set<WorkerProcess>()
  /** The workers that are meant to serve. A reload puts a new set here, which ends the upkeep of the old. */
  #current = new Set<WorkerProcess>()
  #changes: Promise<unknown> = Promise.resolve()
  #isReloadWaiting = false
  #isStopping = false

  constructor(size: number, settings: ServerSettings, report: (message: string) => void) {
    this.#size = size
    this.#settings = settings
    this.#report = report
  }

  /** Resolves when every worker is listening. */
  async start(): Promise<void> {
    const starting = this.#renew()
    this.#changes = starting
    if (await starting) return
    throw new VarveError('E_WORKER_FAILED', 'A worker could not start.', { hint: 'Its error is printed above.' })
  }

  /** Has one worker fire `server.start`. */
  announce(): void {
    const [first] = this.#current
    first?.announce()
  }

  /** Reloads run one after another, and those asked for during one are served by a single next one. */
  reload(): void {
    if (this.#isReloadWaiting) return
    this.#isReloadWaiting = true
    this.#changes = this.#changes.then(async () => {
      this.#isReloadWaiting = false
      if (this.#isStopping) return
      if (await this.#renew()) this.#report('Reloaded: the new workers are serving.')
      else if (!this.#isStopping) this.#report('The reload failed: the old workers go on serving.')
    })
  }

  async stop(): Promise<void> {
    this.#isStopping = true
    await Promise.all([...this.#living].map((worker) => worker.stop()))
  }

  /** Starts a whole set of workers. It takes over only if all of them come up. */
  async #renew(): Promise<boolean> {
    const fresh = new Set(Array.from({ length: this.#size }, () => this.#fork()))
    const isUp = (await Promise.all([...fresh].map((worker) => worker.ready))).every(Boolean)
    for (const worker of isUp ? this.#current : fresh) worker.retire()
    if (!isUp) return false
    this.#current = fresh
    for (const worker of fresh) this.#keepUp(fresh, worker, 0)
    return true
  }

  #fork(): WorkerProcess {
    const worker = new WorkerProcess(this.#settings)
    this.#living.add(worker)
    worker.exited.then(() => this.#living.delete(worker))
    return worker
  }

  async #keepUp(set: Set<WorkerProcess>, worker: WorkerProcess, lastDelay: number): Promise<void> {
    const isWanted = () => set === this.#current && !this.#isStopping
    const upSince = (await worker.ready) ? performance.now() : Number.POSITIVE_INFINITY
    const cause = await worker.exited
    set.delete(worker)
    if (!isWanted()) return

    const wasSteady = performance.now() - upSince >= STEADY_MS
    const delay = wasSteady ? 0 : Math.min(lastDelay * 2 || FIRST_DELAY_MS, LONGEST_DELAY_MS)
    this.#report(`Worker ${worker.pid} ended with ${cause}. Another starts in ${delay} ms.`)
    setTimeout(() => {
      if (!isWanted()) return
      const next = this.#fork()
      this.#keepUp(set.add(next), next, delay)
    }, delay)
  }
}
