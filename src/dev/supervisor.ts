import { basename, dirname, join, relative, resolve, sep } from 'node:path'
import type { Output } from '../console/output.ts'
import { isInstalled } from '../support/paths.ts'
import { AppProcess } from './app-process.ts'
import { Watcher } from './watcher.ts'

const CODE = /\.(m?ts|[cm]?js|json|env)$/
const RETRY_AFTER_MS = 2000

/** Keeps an app running on the code that is on the disk. */
export class Supervisor {
  readonly #entry: string
  readonly #base: string
  readonly #output: Output
  readonly #onChange: () => void
  readonly #watcher = new Watcher((files) => this.#changed(files))
  #bundles: string[] = []
  #isListStale = true
  #hasServed = false
  #turn = 0
  #ready: Promise<unknown> = Promise.resolve()
  #server: AppProcess | undefined
  #typing: AppProcess | undefined

  /** `onChange` is called when pages may have come to look different. */
  constructor(entry: string, output: Output, onChange: () => void) {
    this.#entry = entry
    this.#base = dirname(entry)
    this.#output = output
    this.#onChange = onChange
  }

  start(): void {
    this.#watcher.add(this.#base)
    this.#restart()
  }

  /** The app's address, or else what it said when it ended. It waits while the app starts. */
  async current(): Promise<URL | string> {
    this.#watcher.look()
    // The cause may be no file at all, but a database that was down.
    if (Date.now() - (this.#server?.endedAt ?? Number.POSITIVE_INFINITY) > RETRY_AFTER_MS) this.#restart()
    for (let awaited: unknown; awaited !== this.#ready; await awaited) awaited = this.#ready
    const server = this.#server
    const url = server?.endedAt === undefined ? await server?.started : undefined
    return url ?? (server?.stderr || 'The app ended without a word.')
  }

  async stop(): Promise<void> {
    this.#turn++
    this.#watcher.stop()
    await this.#stopProcesses()
    await this.#ready
  }

  #changed(files: string[]): void {
    const folders = [this.#base, ...this.#bundles].flatMap((path) => [join(path, 'templates'), join(path, 'web')])
    const isForPages = (file: string) => folders.some((folder) => file.startsWith(folder + sep))
    const code = files.filter((file) => CODE.test(file) && !isForPages(file))
    if (code[0]) {
      this.#output.error(`Restarting: ${relative(this.#base, code[0])} has changed`)
      this.#isListStale ||= code.some((file) => /^(index\.|\.env)/.test(basename(file)))
      this.#restart()
    }
    if (code[0] || files.some(isForPages)) this.#onChange()
  }

  #restart(): void {
    const turn = ++this.#turn
    this.#ready = Promise.all([this.#stopProcesses(), this.#ready]).then(() => this.#run(turn))
  }

  async #run(turn: number): Promise<void> {
    if (turn !== this.#turn) return
    // Only at first: a migration that has just been made is still empty, and must not be recorded as applied.
    this.#server = new AppProcess(this.#entry, ['--port=0', ...(this.#hasServed ? [] : ['--migrate'])], this.#output)
    const url = await this.#server.started
    this.#hasServed ||= url !== undefined
    if (url && this.#isListStale && turn === this.#turn) await this.#findBundles()
    if (turn === this.#turn) this.#typing = new AppProcess(this.#entry, ['types:generate'])
  }

  /** Bundles may lie outside the application's folder. */
  async #findBundles(): Promise<void> {
    this.#isListStale = false
    const listing = new AppProcess(this.#entry, ['bundle:list', '--json'])
    await listing.ended
    // Read loosely, since the app's own code may print too.
    const paths = [...listing.stdout.matchAll(/"path": ("(?:[^"\\]|\\.)*")/g)]
    this.#bundles = paths
      .map(([, path = '']) => resolve(this.#base, JSON.parse(path)))
      .filter((path) => !isInstalled(path))
    this.#isListStale ||= paths.length === 0
    for (const path of this.#bundles) this.#watcher.add(path)
  }

  #stopProcesses(): Promise<unknown> {
    return Promise.all([this.#server?.stop(), this.#typing?.stop()])
  }
}
