import { createReadStream } from 'node:fs'
import { Readable } from 'node:stream'
import { type Asset, type Context, type HttpRequest, Middleware, type Next, type RequestApp } from 'varve'

/** Serves `web/`, the bundles' assets, and one bundle's own under `/bundles/<alias>/`. */
export default class AssetsMiddleware extends Middleware {
  handle(c: Context, next: Next) {
    const app = c.get('app')
    const { method, path } = app.request
    // A page whose path cannot be mistaken for a file costs no look at the disk.
    if ((method !== 'GET' && method !== 'HEAD') || (!path.includes('.') && app.request.route)) return next()
    const asset = this.app.assets.find(fileName(path))
    return asset ? this.#send(app, asset) : next()
  }

  async #send({ request, response }: RequestApp, asset: Asset): Promise<Response> {
    const etag = `"${asset.hash}"`
    const isPinned = request.context.req.query('v') === asset.hash
    response
      .header('etag', etag)
      .header('last-modified', asset.modified.toUTCString())
      .header('cache-control', isPinned ? 'public, max-age=31536000, immutable' : 'no-cache')
      .header('accept-ranges', 'bytes')
    if (isUnchanged(request, asset, etag)) return response.send(null, undefined, 304)

    const range = await rangeOf(request, asset, etag)
    if (range === 'unsatisfiable')
      return response.header('content-range', `bytes */${asset.size}`).send(null, undefined, 416)
    if (range) response.status(206).header('content-range', `bytes ${range.start}-${range.end}/${asset.size}`)

    const { start, end } = range ?? { start: 0, end: asset.size - 1 }
    const type = await typeOf(asset)
    const hasBody = request.method === 'GET' && asset.size > 0
    const body = hasBody ? Readable.toWeb(createReadStream(asset.file, { start, end })) : null
    return response.header('content-length', String(end - start + 1)).send(body as ReadableStream | null, type)
  }
}

/** A path that is not well encoded, or that hides a slash, names no file. */
function fileName(path: string): string {
  try {
    return /%2f/i.test(path) ? '' : decodeURIComponent(path.slice(1))
  } catch {
    return ''
  }
}

function isUnchanged(request: HttpRequest, asset: Asset, etag: string): boolean {
  const known = request.header('if-none-match')
  if (known !== undefined) return known === '*' || known.includes(etag)
  return Date.parse(request.header('if-modified-since') ?? '') >= Date.parse(asset.modified.toUTCString())
}

/** One range of bytes. A header that makes no sense, or asks for several, gets the whole file. */
async function rangeOf(request: HttpRequest, asset: Asset, etag: string) {
  const header = request.header('range')
  const isCurrent = [undefined, etag, asset.modified.toUTCString()].includes(request.header('if-range'))
  if (!header?.startsWith('bytes=') || !isCurrent) return undefined

  const { default: parseRange } = await import('range-parser')
  // A suffix longer than the file means all of it.
  const clamped = header.replace(/^bytes=-(\d+)$/, (_, length) => `bytes=-${Math.min(Number(length), asset.size)}`)
  const ranges = parseRange(asset.size, clamped, { combine: true })
  if (ranges === -1) return 'unsatisfiable'
  return ranges === -2 || ranges.length > 1 ? undefined : ranges[0]
}

async function typeOf({ file }: Asset): Promise<string> {
  const { lookup } = await import('mrmime')
  const type = lookup(file) ?? (file.endsWith('.ico') ? 'image/x-icon' : 'application/octet-stream')
  return type.startsWith('text/') ? `${type}; charset=utf-8` : type
}
