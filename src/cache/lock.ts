import { randomUUID } from 'node:crypto'
import { setTimeout } from 'node:timers/promises'
import { type Duration, toMilliseconds } from '../support/duration.ts'
import type { Space } from './space.ts'

/** A lock that is held. Both methods resolve to `false` if it has expired meanwhile, and then change nothing. */
export interface Lock {
  /** Holds it for `duration` from now. */
  extend(duration: Duration): Promise<boolean>
  release(): Promise<boolean>
}

export async function takeLock(space: Space, hash: string, duration: Duration, wait: Duration): Promise<Lock | null> {
  const owner = randomUUID()
  const lease = (length: Duration) => ({ text: owner, expires: Date.now() + toMilliseconds(length) })
  const deadline = performance.now() + toMilliseconds(wait)
  toMilliseconds(duration)

  for (
    let pause = 2;
    !(await space.update(hash, (held) => !held && lease(duration)));
    pause = Math.min(pause * 2, 50)
  ) {
    if (performance.now() >= deadline) return null
    await setTimeout(pause * (0.5 + Math.random()))
  }
  return {
    async extend(length) {
      const renewed = lease(length)
      return (await space.update(hash, (held) => held?.text === owner && renewed)) !== false
    },
    release: async () => (await space.update(hash, (held) => (held?.text === owner ? undefined : false))) !== false,
  }
}
