import { randomUUID } from 'node:crypto'
import { readFileSync, renameSync, rmSync, utimesSync, writeFileSync } from 'node:fs'
import { readdir, rm } from 'node:fs/promises'
import { join, resolve } from 'node:path'
import { type Driver, type OpenDriver, spaceOf } from './driver.ts'
import { exclusively } from './file-mutex.ts'
import { SWEEP_INTERVAL_MS, sweepIfDue } from './file-sweep.ts'

const NEVER = Date.UTC(2100, 0)

/** One file for each key, which appears whole or not at all. */
export const open: OpenDriver = ({ path = 'cache' }, app): Driver => {
  const root = resolve(app.pathStorage, path)
  const folderOf = (space: string) => join(root, space.replaceAll(':', ','))
  const fileOf = (key: string) => join(folderOf(spaceOf(key)), key.slice(-2), key.slice(key.lastIndexOf(':') + 1))
  let sweeping: Promise<void> | undefined
  let nextSweep = 0

  async function change<Result>(key: string, work: (file: string) => Result): Promise<Result> {
    const file = fileOf(key)
    const result = await exclusively(file, () => work(file))
    if (Date.now() >= nextSweep) {
      nextSweep = Date.now() + SWEEP_INTERVAL_MS
      sweeping = sweepIfDue(root).catch((err) => app.log.warn({ err }, 'Expired cache files could not be removed'))
    }
    return result
  }

  return {
    get: async (key) => read(fileOf(key)),
    set: (key, text, ttl) => change(key, (file) => write(file, text, ttl)),
    delete: (key) => change(key, (file) => write(file, undefined, undefined)),
    swap: (key, expected, text, ttl) =>
      change(key, (file) => {
        if (read(file) !== expected) return false
        write(file, text, ttl)
        return true
      }),
    async clear(space) {
      // Folders and drafts stay, since other processes may be writing into them.
      const names = await readdir(folderOf(space), { recursive: true }).catch((error) => ifMissing(error) ?? [])
      for (const name of names)
        if (/[\\/][\da-f]{64}$/.test(name)) await rm(join(folderOf(space), name), { force: true })
    },
    close: async () => sweeping,
  }
}

function read(file: string): string | undefined {
  try {
    return readFileSync(file, 'utf8')
  } catch (error) {
    return ifMissing(error)
  }
}

function write(file: string, text: string | undefined, ttl: number | undefined): void {
  if (text === undefined) {
    rmSync(file, { force: true })
    return
  }
  const draft = `${file}.${randomUUID()}.tmp`
  const expiry = new Date(Math.min(NEVER, Date.now() + (ttl ?? NEVER)))
  try {
    writeFileSync(draft, text, { mode: 0o600 })
    utimesSync(draft, expiry, expiry)
    renameSync(draft, file)
  } catch (error) {
    rmSync(draft, { force: true })
    throw error
  }
}

function ifMissing(error: unknown): undefined {
  if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error
}
