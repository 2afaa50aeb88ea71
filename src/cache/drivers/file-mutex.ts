import { randomUUID } from 'node:crypto'
import { mkdirSync, readdirSync, renameSync, rmdirSync, rmSync, writeFileSync } from 'node:fs'
import { hostname } from 'node:os'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'

// The work is a few system calls, so an owner that has been at it for this long has died on another host.
const ABANDONED_MS = 10_000
const HOST = encodeURIComponent(hostname())

/**
 * Runs synchronous work while no other process does so for the same file.
 *
 * The mutex is a folder with one file in it, named after its owner. It is taken by renaming a finished folder into
 * place, which fails while an owner's file is there. Whoever finds a dead owner removes that very file, so two who
 * find it at once cannot remove each other's.
 */
export async function exclusively<Result>(file: string, work: () => Result): Promise<Result> {
  const mutex = `${file}.mutex`
  for (;;) {
    const owner = take(mutex)
    if (owner) {
      try {
        return work()
      } finally {
        release(mutex, owner)
      }
    }
    await setTimeout(1 + Math.random() * 4)
  }
}

function take(mutex: string): string | undefined {
  const id = randomUUID()
  const owner = [Date.now(), process.pid, HOST, id].join(',')
  const draft = `${mutex}.${id}.tmp`
  mkdirSync(draft, { recursive: true, mode: 0o700 })
  try {
    writeFileSync(join(draft, owner), '')
    renameSync(draft, mutex)
    return owner
  } catch (error) {
    rmSync(draft, { recursive: true, force: true })
    if (!['ENOTEMPTY', 'EEXIST', 'EPERM'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error
    releaseIfAbandoned(mutex)
    return undefined
  }
}

export function releaseIfAbandoned(mutex: string): void {
  try {
    const [owner] = readdirSync(mutex)
    if (owner === undefined) rmdirSync(mutex)
    else if (isDead(owner)) release(mutex, owner)
  } catch {
    // Its owner has let go meanwhile, or a new one has come.
  }
}

function release(mutex: string, owner: string): void {
  rmSync(join(mutex, owner), { force: true })
  try {
    rmdirSync(mutex)
  } catch {
    // The next owner has moved in.
  }
}

function isDead(owner: string): boolean {
  const [since, pid, host] = owner.split(',')
  if (!(Math.abs(Date.now() - Number(since)) < ABANDONED_MS)) return true
  try {
    return host === HOST && !process.kill(Number(pid), 0)
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH'
  }
}
