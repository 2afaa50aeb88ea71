import type { Application } from '../../container/services.ts'
import type { Dictionary } from '../../support/objects.ts'

export interface Terms {
  readonly key: string
  readonly milliseconds: number
}

/** What a thread that is to hold a lease gets, and what it reports. */
export interface Assignment {
  readonly terms: Terms
  readonly env: string
  readonly pathStorage: string
  readonly config: Dictionary
}
export type News = 'held' | 'lost'

export type Release = () => Promise<void>

/** Takes a lock and renews it until it is released. It gives null if somebody else has the lock. */
export async function holdLease(
  cache: Application['cache'],
  { key, milliseconds }: Terms,
  onLost: () => void,
): Promise<Release | null> {
  const duration = `${milliseconds}ms`
  const lock = await cache.lock(key, duration)
  if (!lock) return null

  let renewedAt = performance.now()
  let isHeld = true
  const renew = async () => {
    // A store that is briefly down costs nothing while the lease lasts.
    const isRenewed = await lock.extend(duration).catch(() => undefined)
    if (isRenewed) renewedAt = performance.now()
    if (!isHeld || (isRenewed !== false && performance.now() - renewedAt < milliseconds)) return
    end()
    onLost()
  }
  const timer = setInterval(renew, milliseconds / 4)
  const end = () => {
    isHeld = false
    clearInterval(timer)
  }
  return async () => {
    end()
    await lock.release()
  }
}
