import { type IncomingMessage, type ServerResponse, request as send } from 'node:http'
import { html } from '../support/markup.ts'

/** Only a page that was got by GET is reloaded: reloading any other would send its form again. */
const wantsPage = ({ method, headers }: IncomingMessage) => method === 'GET' && /text\/html/.test(headers.accept ?? '')

/** Passes a request to the app as it came, and its response back with `tag` at the end of a page. */
export function forward(request: IncomingMessage, response: ServerResponse, to: URL, tag: string): void {
  const headers = { ...request.headers }
  // A page from the browser's cache would have an old tag, and reload without end.
  if (wantsPage(request))
    for (const name of ['accept-encoding', 'if-none-match', 'if-modified-since']) delete headers[name]

  const outgoing = send(to, { method: request.method, path: request.url, headers, agent: false }, (answer) => {
    const isPage = wantsPage(request) && /^text\/html/.test(answer.headers['content-type'] ?? '')
    const isTagged = isPage && !answer.headers['content-encoding'] && !answer.headers['content-disposition']
    if (isTagged) {
      delete answer.headers['content-length']
      answer.headers['cache-control'] = 'no-store'
    }
    response.writeHead(answer.statusCode ?? 502, answer.headers).flushHeaders()
    answer.on('error', () => response.destroy()).on('end', () => response.end(isTagged ? tag : undefined))
    answer.pipe(response, { end: false })
  })
  outgoing.on('error', ({ message }) => {
    if (!response.headersSent) showFailure(request, response, `The app did not answer: ${message}`, tag)
  })
  response.once('close', () => outgoing.destroy())
  request.pipe(outgoing)
}

/** Answers in place of an app that is not running. */
export function showFailure(request: IncomingMessage, response: ServerResponse, failure: string, tag: string): void {
  const page = html`<!doctype html>
<html lang="en">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>The app is not running</title>
<style>
  :root { color-scheme: light dark; font: 1rem/1.5 system-ui, sans-serif }
  main { max-width: 70rem; margin: 3rem auto; padding: 0 1rem }
  pre { padding: 1rem; border-left: 4px solid #c2410c; background: #8881; white-space: pre-wrap; overflow-wrap: anywhere }
</style>
<main>
  <h1>The app is not running</h1>
  <pre>${failure}</pre>
  <p>Save a file, and it starts again.</p>
</main>
`
  const [type, body] = wantsPage(request) ? ['html', page + tag] : ['plain', failure]
  response.writeHead(500, { 'content-type': `text/${type}; charset=utf-8`, 'cache-control': 'no-store' }).end(body)
}
