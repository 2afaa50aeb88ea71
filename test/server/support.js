import { once } from 'node:events'
import http from 'node:http'
import https from 'node:https'
import { text } from 'node:stream/consumers'
import { vi } from 'vitest'

/** A request with Node's own client, which sends the path as it is and can choose its address, socket and agent. */
export async function send(base, path, { body, ...options } = {}) {
  const client = base.startsWith('https:') ? https : http
  const request = client.request(base, { path, agent: false, ...options }).end(body)
  const [response] = await once(request, 'response')
  return { status: response.statusCode, headers: response.headers, text: await text(response) }
}

export const until = (condition) => vi.waitUntil(condition, { timeout: 40_000, interval: 20 })

export const site = (version = 'one') => ({
  'bundles/a/routes.js': `export default (app) => {
    let release
    const released = new Promise((resolve) => (release = resolve))
    app.events.listen('server.start', ({ url }) => console.log('started', url, app.console))
    app.any('/version', (c) => c.json({ version: '${version}', pid: process.pid, word: process.env.WORD }))
    app.get('/who', (c) => {
      const { ip, secure, origin } = c.var.app.request
      return c.json({ ip, secure, origin })
    })
    app.get('/peer', (c) => c.text(String(c.env.incoming.socket.remotePort)))
    app.post('/size', async (c) => c.text(String(c.var.app.request.file('file').size)))
    app.get('/asset', (c) => c.text(app.assets.url(c.req.query('path'))))
    app.get('/tags/{tag}', (c) => c.text(c.req.param('tag')))
    app.get('/slow', async (c) => {
      process.once('SIGUSR2', release)
      console.log('waiting')
      await released
      return c.text('finished')
    })
    app.get('/stream', () => new Response(new ReadableStream({ start: (stream) => stream.enqueue(Buffer.from('a')) })))
  }`,
  'bundles/a/Bundle.js': `import { Bundle } from 'varve'
    export default class extends Bundle { shutdown() { console.log('closed') } }`,
})
