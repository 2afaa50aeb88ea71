import { rmSync, statSync, writeFileSync } from 'node:fs'
import { readdir } from 'node:fs/promises'
import { join } from 'node:path'
import { exclusively, releaseIfAbandoned } from './file-mutex.ts'

export const SWEEP_INTERVAL_MS = 10 * 60_000

const modified = (file: string) => statSync(file, { throwIfNoEntry: false })?.mtimeMs

/** Removes expired entries, and what a killed process left behind, unless some process has done so lately. */
export async function sweepIfDue(folder: string): Promise<void> {
  const marker = join(folder, '.swept')
  const last = modified(marker)
  if (last !== undefined && Date.now() - last < SWEEP_INTERVAL_MS) return
  writeFileSync(marker, '')
  if (last !== undefined) await sweep(folder)
}

/** An entry's time of modification is set to its time of expiry, so none needs to be opened. */
async function sweep(folder: string): Promise<void> {
  const isPast = (file: string, margin = 0) => (modified(file) ?? Number.POSITIVE_INFINITY) + margin < Date.now()
  for (const entry of await readdir(folder, { withFileTypes: true }).catch(() => [])) {
    const path = join(folder, entry.name)
    if (entry.name.endsWith('.mutex')) releaseIfAbandoned(path)
    else if (entry.name.endsWith('.tmp')) {
      if (isPast(path, SWEEP_INTERVAL_MS)) rmSync(path, { recursive: true, force: true })
    } else if (entry.isDirectory()) await sweep(path)
    else if (/^[\da-f]{64}$/.test(entry.name) && isPast(path)) {
      await exclusively(path, () => isPast(path) && rmSync(path, { force: true }))
    }
  }
}
