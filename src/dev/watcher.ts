import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'

const MIN_PAUSE_MS = 200
const NOT_SOURCES = ['storage', 'dist', 'test', 'vendor']

/**
 * Finds changed files by looking. Unlike file events, that works on every kind of mount, and can be done on demand, so
 * that a request which follows an edit at once still gets the new code.
 */
export class Watcher {
  readonly #roots = new Set<string>()
  readonly #onChange: (files: string[]) => void
  #seen = new Map<string, string>()
  #timer: NodeJS.Timeout | undefined

  constructor(onChange: (files: string[]) => void) {
    this.#onChange = onChange
  }

  add(folder: string): void {
    if (this.#seen.has(folder)) return
    this.#roots.add(folder)
    scan(folder, this.#seen, NOT_SOURCES)
    this.look()
  }

  /** Reports what has changed since the last look, and plans the next so that looking stays a small load. */
  look(): void {
    const started = performance.now()
    const [before, now] = [this.#seen, new Map<string, string>()]
    for (const root of this.#roots) scan(root, now, NOT_SOURCES)
    this.#seen = now
    this.stop()
    this.#timer = setTimeout(() => this.look(), Math.max(MIN_PAUSE_MS, 20 * (performance.now() - started))).unref()

    const changed = [...new Set([...before.keys(), ...now.keys()])].filter((file) => before.get(file) !== now.get(file))
    if (changed.length > 0) this.#onChange(changed)
  }

  stop(): void {
    clearTimeout(this.#timer)
  }
}

function scan(folder: string, stamps: Map<string, string>, skipped: readonly string[] = []): void {
  stamps.set(folder, 'folder')
  for (const entry of ifStillThere(() => readdirSync(folder, { withFileTypes: true })) ?? []) {
    const { name } = entry
    const path = join(folder, name)
    if (name === 'node_modules' || skipped.includes(name) || /^\.(?!env$)|~$/.test(name)) continue
    const stats = entry.isDirectory() ? scan(path, stamps) : ifStillThere(() => statSync(path))
    if (stats) stamps.set(path, `${stats.mtimeMs} ${stats.size}`)
  }
}

function ifStillThere<Result>(read: () => Result): Result | undefined {
  try {
    return read()
  } catch {
    return undefined
  }
}
