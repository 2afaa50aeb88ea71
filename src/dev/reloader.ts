import { randomUUID } from 'node:crypto'
import type { ServerResponse } from 'node:http'

const SCRIPT_PATH = '/.varve/reload.js'
const EVENTS_PATH = '/.varve/events'

// A hidden tab lets go of its stream, since a browser opens only six connections to one host.
const SCRIPT = `{
  const version = document.currentScript.dataset.version
  let events
  const listen = () => {
    events?.close()
    if (document.hidden) return
    events = new EventSource('${EVENTS_PATH}')
    events.onmessage = ({ data }) => data !== version && location.reload()
  }
  document.addEventListener('visibilitychange', listen)
  listen()
}
`

/** Has browsers reload. A page knows the version that it was made from, so it cannot miss a change while it loads. */
export class Reloader {
  readonly #streams = new Set<ServerResponse>()
  #version = randomUUID()

  /** What a page needs. The script is a file, because the Content-Security-Policy forbids inline ones. */
  get tag(): string {
    return `<script src="${SCRIPT_PATH}" data-version="${this.#version}"></script>\n`
  }

  reload(): void {
    this.#version = randomUUID()
    for (const stream of this.#streams) this.#tell(stream)
  }

  /** Answers a request if it is one of the reloader's own, and says whether it was. */
  answer(path: string | undefined, response: ServerResponse): boolean {
    if (path === SCRIPT_PATH) {
      response.writeHead(200, { 'content-type': 'text/javascript', 'cache-control': 'no-store' }).end(SCRIPT)
    } else if (path === EVENTS_PATH) {
      response.writeHead(200, { 'content-type': 'text/event-stream', 'cache-control': 'no-store' })
      this.#streams.add(response.once('close', () => this.#streams.delete(response)))
      this.#tell(response)
    }
    return response.headersSent
  }

  #tell(stream: ServerResponse): void {
    stream.write(`retry: 500\ndata: ${this.#version}\n\n`)
  }
}
