import { once } from 'node:events'
import { createServer, type Server, type ServerResponse } from 'node:http'
import { Server as NetServer, Socket } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { getRequestListener, RequestError } from '@hono/node-server'
import { STAGES } from '../console/stages.ts'
import type { Application } from '../container/services.ts'
import { errorLogOf } from '../log/loggers.ts'
import { toError } from '../support/errors.ts'
import { listen } from './listen.ts'
import type { Address, ServerSettings } from './settings.ts'

const IDLE_GRACE_MS = 500
const LINGER_MS = 2000
const SWEEP_MS = 20

/** An app on a socket, which can stop without failing a request. */
export class HttpServer {
  readonly #app: Application
  readonly #settings: ServerSettings
  readonly #server: Server
  /** Each open connection, with its latest response. */
  readonly #connections = new Map<Socket, ServerResponse | undefined>()
  #isClosing = false

  constructor(app: Application, settings: ServerSettings) {
    this.#app = app
    this.#settings = settings
    const respond = getRequestListener(app[STAGES].respond, { errorHandler: refuse })
    this.#server = createServer({ keepAliveTimeout: settings.keepAlive }, (request, response) => {
      this.#connections.set(request.socket, response)
      if (this.#isClosing) response.shouldKeepAlive = false
      respond(request, response)
    })
    this.#server.on('connection', (socket) => {
      this.#connections.set(socket, undefined)
      socket.once('close', () => this.#forget(socket))
      socket.destroySoon = () => this.#hangUp(socket)
    })
  }

  listen(address: Address): Promise<Address> {
    return listen(this.#server, address)
  }

  /** Fails the readiness check, and closes when a load balancer has had time to see that. */
  async drain(): Promise<void> {
    this.#app.events.listen('health.check', () => false)
    await sleep(this.#settings.drainDelay)
    await this.close()
  }

  /**
   * Takes no new connection, and ends each open one with its next response. An idle one gets a moment's grace: a
   * proxy may be sending a request on it just now, and would not send a POST a second time.
   */
  async close(): Promise<void> {
    this.#isClosing = true
    for (const response of this.#connections.values()) if (response) response.shouldKeepAlive = false
    // The HTTP server's own close() drops idle connections at once, and those whose last bytes are still unsent.
    NetServer.prototype.close.call(this.#server)

    const started = performance.now()
    const grace = this.#app.debug ? 0 : IDLE_GRACE_MS
    do {
      await sleep(SWEEP_MS)
      if (performance.now() - started >= grace) this.#dropIdle()
    } while (this.#connections.size > 0 && performance.now() - started < this.#settings.drainTimeout)

    this.#dropIdle()
    const open = [...this.#connections.keys()].filter((socket) => !socket.destroyed)
    if (open.length > 0) this.#app.log.warn({ requests: open.length }, 'Open requests were cut off at the deadline')
    await Promise.allSettled(open.map((socket) => once(socket.destroy(), 'close')))
  }

  /** Closing on a client that is still sending would reset the connection before it had read our refusal. */
  #hangUp(socket: Socket): void {
    if (this.#connections.get(socket)?.req.complete === false) {
      socket.end()
      setTimeout(() => socket.destroy(), LINGER_MS).unref()
    } else Socket.prototype.destroySoon.call(socket)
  }

  #forget(socket: Socket): void {
    const err = this.#connections.get(socket)?.errored
    if (err) errorLogOf(this.#app).error({ err }, 'The body of a response failed')
    this.#connections.delete(socket)
  }

  #dropIdle(): void {
    for (const [socket, response] of this.#connections) if (!response || response.writableFinished) socket.destroy()
  }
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
