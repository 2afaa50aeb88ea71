import type { Application } from '../container/services.ts'
import { announceStart } from './events.ts'
import { HttpServer } from './http-server.ts'
import { type Address, readSettings, urlOf } from './settings.ts'
import { withStopSignal } from './signals.ts'

/** The variable that makes a process a worker. It holds the address. */
export const WORKER_ADDRESS = 'VARVE_WORKER_ADDRESS'

/** What the primary asks of a worker: to fire `server.start`, or to make way for newer workers. */
export type Order = 'varve:announce' | 'varve:retire'

/** Serves as one worker of a cluster. */
export async function serveAsWorker(app: Application): Promise<void> {
  const address: Address = JSON.parse(process.env[WORKER_ADDRESS] ?? '')
  delete process.env[WORKER_ADDRESS]
  // A hangup sent to the whole process group is meant for the primary.
  process.on('SIGHUP', () => {})
  const ordered = (order: Order) =>
    new Promise<void>((resolve) => process.on('message', (message) => message === order && resolve()))
  const retired = ordered('varve:retire')
  ordered('varve:announce').then(() => announceStart(app, urlOf(address)))

  try {
    await app.boot()
    const server = new HttpServer(app, readSettings(app))
    await withStopSignal(async (stopped) => {
      await server.listen(address)
      process.send?.('varve:ready')
      // The site stays ready through a reload, so a retiring worker does not say otherwise.
      await ((await Promise.race([stopped, retired])) ? server.drain() : server.close())
    })
  } finally {
    process.channel?.unref()
  }
}
