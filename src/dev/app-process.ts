import { type ChildProcess, spawn } from 'node:child_process'
import { once } from 'node:events'
import { createInterface } from 'node:readline'
import type { Readable } from 'node:stream'
import { stripVTControlCharacters } from 'node:util'
import type { Output } from '../console/output.ts'

const KILL_AFTER_MS = 2000
const KEPT_CHARACTERS = 20_000
/** A watcher that is killed outright cannot stop its app, so the app ends when the channel between them closes. */
const END_WITH_PARENT = 'data:text/javascript,process.on("disconnect",()=>process.exit(1));process.channel?.unref()'

/** One run of `node index.js` in development. */
export class AppProcess {
  /** Its address once it listens, or nothing if it ends first. */
  readonly started: Promise<URL | undefined>
  readonly ended: Promise<unknown>
  /** What it printed besides its address. */
  stdout = ''
  stderr = ''
  endedAt: number | undefined
  readonly #child: ChildProcess

  /** With an `output`, what it prints is passed on. */
  constructor(entry: string, args: readonly string[], output?: Output) {
    this.#child = spawn(process.execPath, ['--import', END_WITH_PARENT, entry, ...args], {
      env: { ...process.env, APP_ENV: 'development', HOST: '127.0.0.1' },
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
    })
    this.ended = once(this.#child, 'close').finally(() => {
      this.endedAt = Date.now()
    })
    createInterface(this.#child.stderr as Readable).on('line', (line) => {
      this.stderr = `${this.stderr}${stripVTControlCharacters(line)}\n`.slice(-KEPT_CHARACTERS)
      output?.error(line)
    })
    this.started = new Promise((resolve) => {
      createInterface(this.#child.stdout as Readable).on('line', (line) => {
        const [, url] = /Listening on (http:\S+) \(/.exec(line) ?? []
        if (url) resolve(new URL(url))
        else if (output) output.line(line)
        else this.stdout += line
      })
      this.ended.then(() => resolve(undefined))
    })
  }

  async stop(): Promise<void> {
    this.#child.kill('SIGTERM')
    const timer = setTimeout(() => this.#child.kill('SIGKILL'), KILL_AFTER_MS)
    await this.ended
    clearTimeout(timer)
  }
}
