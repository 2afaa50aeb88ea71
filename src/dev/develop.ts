import { createServer } from 'node:http'
import { dirname, join } from 'node:path'
import { loadEnvFile } from '../config/env-file.ts'
import { Output } from '../console/output.ts'
import { listen } from '../server/listen.ts'
import { type Address, urlOf } from '../server/settings.ts'
import { withStopSignal } from '../server/signals.ts'
import { toError, VarveError } from '../support/errors.ts'
import { forward, showFailure } from './proxy.ts'
import { Reloader } from './reloader.ts'
import { Supervisor } from './supervisor.ts'

/**
 * `varve dev`. This process keeps the port and runs none of the application's code, so no mistake can end it, and the
 * app itself holds nothing that is for development only.
 */
export async function develop(entry: string, argv: readonly string[], output = new Output()): Promise<number> {
  const reloader = new Reloader()
  const supervisor = new Supervisor(entry, output, () => reloader.reload())
  const server = createServer(async (request, response) => {
    if (reloader.answer(request.url, response)) return
    const target = await supervisor.current()
    if (typeof target === 'string') showFailure(request, response, target, reloader.tag)
    else forward(request, response, target, reloader.tag)
  })

  try {
    if (argv.length > 0) throw new VarveError('E_USAGE', 'varve dev takes no arguments.', { hint: 'Set HOST or PORT.' })
    const url = urlOf(await listen(server, addressFor(dirname(entry))))
    await withStopSignal(async (stopped) => {
      supervisor.start()
      supervisor.current().then(() => server.listening && output.line(`Listening on ${url} (development)`))
      await stopped
    })
    return 0
  } catch (error) {
    output.error(toError(error).message)
    return 1
  } finally {
    server.close().closeAllConnections()
    await supervisor.stop()
  }
}

function addressFor(pathBase: string): Address {
  loadEnvFile(join(pathBase, '.env'))
  const { HOST, PORT } = process.env
  // The app reads the file afresh at each start, and must not inherit today's values as real ones.
  loadEnvFile('')
  if (PORT && !/^\d+$/.test(PORT))
    throw new VarveError('E_CONFIG_INVALID', `PORT is "${PORT}", and varve dev needs a number.`)
  return { host: HOST || '127.0.0.1', port: Number(PORT || 3000) }
}
