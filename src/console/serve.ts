import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { getRequestListener, RequestError } from '@hono/node-server'
import type { Application } from '../container/services.ts'
import { toError } from '../support/errors.ts'
import { readArguments } from './arguments.ts'
import type { Output } from './output.ts'

/** Serves until the process is told to stop. */
export async function serve(app: Application, argv: readonly string[], output: Output): Promise<number> {
  readArguments('', { args: [], flags: {} }, argv)
  await app.boot()
  const host = process.env.HOST || '127.0.0.1'
  const server = createServer(getRequestListener(app.fetch, { errorHandler: refuse })).listen(
    Number(process.env.PORT || 3000),
    host,
  )
  await once(server, 'listening')
  output.line(`Listening on http://${host}:${(server.address() as AddressInfo).port} (${app.env})`)

  await Promise.race(['SIGTERM', 'SIGINT'].map((signal) => once(process, signal)))
  await new Promise((closed) => server.close(closed))
  return 0
}

/** Answers a request that never reaches the app, since its path or its Host header makes no URL. */
function refuse(thrown: unknown): Response {
  if (!(thrown instanceof RequestError)) {
    console.error(thrown)
    return new Response('500 Internal Server Error', { status: 500 })
  }
  const { message } = toError(thrown)
  return new Response(message, { status: message.includes('request path') ? 404 : 400 })
}
