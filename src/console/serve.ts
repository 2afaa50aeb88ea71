import { loadEnvFile } from '../config/env-file.ts'
import type { Application } from '../container/services.ts'
import { announceStart } from '../server/events.ts'
import { HttpServer } from '../server/http-server.ts'
import { removeStaleSocket, tryAddress } from '../server/listen.ts'
import { readSettings, type ServerSettings, urlOf } from '../server/settings.ts'
import { withStopSignal } from '../server/signals.ts'
import { serveAsWorker, WORKER_ADDRESS } from '../server/worker.ts'
import { readArguments } from './arguments.ts'
import type { Flags } from './command.ts'
import type { Output } from './output.ts'
import { STAGES } from './stages.ts'
import { readWorkers, WORKERS_FLAG } from './workers-flag.ts'

const FLAGS: Flags = {
  migrate: { type: 'boolean', description: 'Apply pending migrations first' },
  port: { type: 'string', description: 'Listen here, whatever PORT says' },
  ...WORKERS_FLAG,
}

/** Serves until the process is told to stop. */
export async function serve(app: Application, argv: readonly string[], output: Output): Promise<number> {
  if (process.env[WORKER_ADDRESS]) return serveAsWorker(app).then(() => 0)

  const { flags } = readArguments('', { args: [], flags: FLAGS }, argv)
  const workers = readWorkers(flags)
  await app[STAGES].load()
  if (flags.port !== undefined) app.config.set('server.port', flags.port)
  const settings = readSettings(app)
  if (flags.migrate) {
    const code = await (await import('./run-command.ts')).runCommand(app, 'db:migrate', [], output)
    if (code !== 0) return code
  }
  await removeStaleSocket(settings.address)
  const sayUp = (url: string) => output.line(`Listening on ${url} (${app.env})`)
  await (workers ? serveCluster(app, settings, workers, sayUp, output) : serveAlone(app, settings, sayUp))
  return 0
}

async function serveAlone(app: Application, settings: ServerSettings, sayUp: (url: string) => void): Promise<void> {
  await app.boot()
  const server = new HttpServer(app, settings)
  await withStopSignal(async (stopped) => {
    const url = urlOf(await server.listen(settings.address))
    sayUp(url)
    const announced = announceStart(app, url)
    await stopped
    await Promise.all([server.drain(), announced])
  })
}

async function serveCluster(
  app: Application,
  settings: ServerSettings,
  workers: number,
  sayUp: (url: string) => void,
  output: Output,
): Promise<void> {
  const { Cluster } = await import('../server/cluster.ts')
  const address = await tryAddress(settings.address)
  // The primary only watches. It keeps no connection, and no value from `.env`, which each worker reads afresh.
  await app.close()
  loadEnvFile('')

  const cluster = new Cluster(workers, { ...settings, address }, (message) => output.error(message))
  process.on('SIGHUP', () => cluster.reload())
  await withStopSignal(async (stopped) => {
    try {
      if (await Promise.race([cluster.start(), stopped])) return
      sayUp(urlOf(address))
      cluster.announce()
      await stopped
    } finally {
      await cluster.stop()
    }
  })
}
