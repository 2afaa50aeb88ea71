import { join } from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import { Worker } from 'node:worker_threads'
import { SOURCES } from '../../bundles/sources.ts'
import type { CacheConfig } from '../../cache/config.ts'
import type { Application } from '../../container/services.ts'
import { type Duration, toMilliseconds } from '../../support/duration.ts'
import { toError, VarveError } from '../../support/errors.ts'
import type { Dictionary } from '../../support/objects.ts'
import { FRAMEWORK_ROOT } from '../../support/paths.ts'
import type { Output } from '../output.ts'
import { type Assignment, holdLease, type News, type Release, type Terms } from './lease.ts'

/** EX_TEMPFAIL in sysexits.h. */
const ALREADY_RUNNING = 75

/** Runs a task while it holds the lock of its route, and gives the exit code. */
export async function runExclusively(
  app: Application,
  path: string,
  work: () => Promise<number>,
  output: Output,
): Promise<number> {
  const name = path.slice(1)
  const terms = {
    key: `varve:task:${path}`,
    milliseconds: toMilliseconds(app.config.get<Duration>('server.taskLease')),
  }
  let wasLost = false
  const onLost = () => {
    wasLost = true
    output.error(`${name} has lost its lock, so another run may have started.`)
  }
  const holding = canUseThread(app) ? holdInThread(app, terms, onLost) : holdLease(app.cache, terms, onLost)
  const release = await holding.catch((error) => {
    throw new VarveError(
      'E_TASK_LOCK',
      `${name} did not run, as its lock could not be taken: ${toError(error).message}`,
    )
  })
  if (!release) {
    output.error(`${name} is running already.`)
    return ALREADY_RUNNING
  }
  const code = await work().finally(() =>
    release().catch((error) => output.error(`The lock of ${name} is left to expire: ${toError(error).message}`)),
  )
  return code || Number(wasLost)
}

/** As much of the config as it takes to reach the default store. */
function configOfLock({ config }: Application): Dictionary {
  const { default: name, prefix, stores } = config.get<CacheConfig>('cache')
  const store = stores[name]
  const database = store && store.driver === 'database' ? config.get('database') : {}
  return { cache: { default: name, prefix, stores: { [name]: store } }, database }
}

/** A thread gets only a copy of the config, and cannot load the framework from its TypeScript source. */
function canUseThread(app: Application): boolean {
  const isStock = app[SOURCES].layers.stack('services', 'cache').every(({ bundle }) => bundle === 'core')
  const config = configOfLock(app)
  try {
    return isStock && import.meta.url.endsWith('.js') && isDeepStrictEqual(structuredClone(config), config)
  } catch {
    return false
  }
}

/** Like `holdLease`, from a thread that goes on renewing while the task blocks this one. */
function holdInThread(app: Application, terms: Terms, onLost: () => void): Promise<Release | null> {
  const workerData: Assignment = {
    terms,
    config: configOfLock(app),
    env: app.env,
    pathStorage: app.pathStorage,
  }
  const thread = new Worker(join(FRAMEWORK_ROOT, 'src/app/lease-thread.js'), { workerData })
  const ended = new Promise<void>((resolve, reject) => thread.on('exit', () => resolve()).on('error', reject))
  const release = () => {
    thread.postMessage('release')
    return ended
  }
  return new Promise((resolve, reject) => {
    ended.then(() => resolve(null), reject)
    thread.on('message', (news: News) => (news === 'held' ? resolve(release) : onLost()))
  })
}
